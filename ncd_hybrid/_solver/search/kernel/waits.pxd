cimport cython
from .agendas cimport Agendas
from .data cimport WaitPenalties, IntArray, Tasks

cdef int _NEW_TIME, _NEW_OPERATOR

@cython.final
cdef class Waits:
    cdef readonly long long discomfort, broken, upsets
    cdef public int tolerated
    cdef readonly IntArray excused
    cdef readonly WaitPenalties comfort
    cdef Agendas _agendas
    cdef Tasks _tasks
    cdef IntArray _familiar, _wait, _upset, _discomfort, _broken
    @cython.locals(last=IntArray)
    cpdef void recall_operators(self) noexcept
    cpdef void update(self) noexcept
    cpdef long long penalty(self) noexcept
    @cython.locals(discomfort=int, felt=int)
    cdef void _price(self, int visit) noexcept
    cdef int _price_change(self, int visit, int discomfort) noexcept
    cdef bint is_troubled(self, int visit) noexcept
