cimport cython
from .agendas cimport Agendas
from .data cimport IntArray, Tasks
from .parameters cimport Parameters
from .random cimport Random

cdef int _PLACE, _MOST_BLOCKERS, _DEEPEST_ORDER
cdef double _NO_PLACE, _PROMISE

@cython.final
cdef class Placer:
    cdef public int waiting, ejections
    cdef readonly IntArray familiar
    cdef Agendas _agendas
    cdef Tasks _tasks
    cdef Parameters _parameters
    cdef Random _random
    cdef IntArray _stack, _trouble, _troubled, _nodes, _ends, _starts, _places
    cdef double[::1] _scores
    cdef int _troubles, _only, _wish
    cdef bint _firm
    cdef double _shift_score
    cpdef void begin(self, int ejections) noexcept
    cpdef void add(self, int task) noexcept
    cpdef int place_all(self) noexcept
    cpdef int trouble(self, int task) noexcept
    cpdef bint keep(self, int task, int shift, int start) noexcept
    cpdef bint place_in(self, int task, int shift) noexcept
    cdef int room(self, int task) noexcept
    cdef bint _place(self, int task, bint ejecting) noexcept
    cdef bint _try(self, int task, int at, bint ejecting) noexcept
    cdef void swap_in(self) noexcept
    cdef void _eject_visit(self, int task, int placed) noexcept
    cdef void _eject(self, int task) noexcept
    cdef bint _find_places(self, int task, bint ejecting) noexcept
    cdef void _scan(self, int task, int shift, int first, int last, int least, int most, bint ejecting) noexcept
    @cython.locals(score=double)
    cdef double _score_shift(self, int task, int shift) noexcept
    @cython.locals(score=double, per_duration=double)
    cdef void _consider(self, int task, int shift, int i, int j, int lo, int hi, int first, int last, bint ejecting) noexcept
    cdef int _rank(self, double score) noexcept
    cdef void _make_wish(self, int task, int least, int most) noexcept
    cdef void _wish_for_gap(self, int task, int node, int least, int most) noexcept
