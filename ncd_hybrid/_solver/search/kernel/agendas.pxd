cimport cython
from .data cimport IntArray, Tasks

cdef int _EARLIER, _LATER, _PLACED, _LINKED, _UNLINKED, _ENTRY

@cython.final
cdef class Agendas:
    cdef readonly Tasks tasks
    cdef readonly IntArray uses, shift, start, first, last, before, after, room, changed, is_changed, surcharge
    cdef readonly long long penalty
    cdef public double sliver
    cdef public int mark
    cdef int blocker, changes, _pushes
    cdef IntArray _journal
    cdef int pause(self, int earlier, int later) noexcept
    cdef int surcharge_on(self, int task, int shift) noexcept
    cdef int sliver_change(self, int shift, int room) noexcept
    cdef int _sliver_penalty(self, int shift, int room) noexcept
    cdef void _add_room(self, int shift, int time) noexcept
    cdef int end(self, int task) noexcept
    cdef bint insert(self, int task, int shift, int previous, int start, int first, int last, int pushes) noexcept
    cpdef void eject(self, int task) noexcept
    cpdef void undo(self, int mark) noexcept
    cdef void spring_back(self, int shift) noexcept
    cdef void _towards_promise(self, int task, int side) noexcept
    cdef int position(self, int line, int task, int start) noexcept
    cdef bint precedes(self, int sibling, int task, int start) noexcept
    cdef int overlap(self, int other, int side, int task, int start) noexcept
    cdef int strain(self, int task, int start) noexcept
    cdef int earliest(self, int task, int depth) noexcept
    cdef int latest(self, int task, int depth) noexcept
    cdef int after_siblings(self, int task) noexcept
    cdef int before_siblings(self, int task) noexcept
    cdef bint _is_sooner(self, int other, int task, int start) noexcept
    cdef void _choose_copy(self, int task, int node) noexcept
    cdef int _clear(self, int task, int side, int start) noexcept
    cdef int _push(self, int task, int side, int distance) noexcept
    cdef void touch(self, int visit) noexcept
    cdef void _place(self, int task, int shift, int start, int first, int last) noexcept
    cdef void _link(self, int node, int previous) noexcept
    cdef void _unlink(self, int node) noexcept
    cdef void _record(self, int kind, int subject) noexcept
    cdef void _grow(self) noexcept
