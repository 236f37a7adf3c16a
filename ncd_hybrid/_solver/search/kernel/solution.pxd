cimport cython
from .agendas cimport Agendas
from .data cimport IntArray, Packets, Penalties, PackingRows

cdef int _NEVER

@cython.final
cdef class Solution:
    cdef readonly Packets packets
    cdef readonly Agendas agendas
    cdef readonly PackingRows rows
    cdef public Penalties penalties
    cdef readonly IntArray choice, day, timed, slack, met, attending, journal
    cdef readonly long long[::1] cost
    cdef public long long penalty
    cdef readonly int length
    cpdef void book(self, int choice) noexcept
    cpdef void lift(self, int packet) noexcept
    @cython.locals(mark=cython.longlong)
    cpdef long long mark(self) noexcept
    cpdef void undo(self, long long mark) noexcept
    cpdef void commit(self) noexcept
    cpdef int rival(self, int choice) noexcept
    cpdef int unmet_need(self, int packet) noexcept
    cdef int stranded(self, int choice) noexcept
    cdef int member(self, int link, int packet, int day) noexcept
    cdef bint reaches(self, int link, int day, int then) noexcept
    cpdef int user(self, int task) noexcept
    cpdef int broken_row(self, int task, int extra) noexcept
    cdef int weight(self, int task, int row) noexcept
    cpdef int visit(self, int choice) noexcept
    cdef void _count(self, int choice, int sign) noexcept
    cdef void _load(self, int task, int sign) noexcept
    cdef void _record(self, int entry) noexcept
    cdef void _grow(self) noexcept
