cimport cython
from .data cimport IntArray, Packets
from .moves cimport Moves
from .random cimport Random
from .solution cimport Solution
from .waits cimport Waits

cdef double _E

@cython.final
cdef class Annealer:
    cdef public double focus
    cdef Solution _solution
    cdef Packets _packets
    cdef Moves _moves
    cdef Random _random
    cdef Waits _waits
    cdef int _level, _count, _turn
    cdef double _step
    cdef IntArray _movers, _costly, _is_costly
    cdef long long[::1] _cost, _best
    cdef long long _penalty
    cpdef int run(self, int moves, double temperature)
    @cython.locals(timed=bint, moved=bint)
    cdef bint _try(self) noexcept
    cdef bint _is_on_the_cost(self) noexcept
    cdef bint _has_worsened(self) noexcept
    cdef int _draw(self) noexcept
    cdef void _notice(self, int packet) noexcept
    cdef bint _costs(self, int packet) noexcept
    cdef long long _now(self, int level) noexcept
    cdef long long _penalty_now(self) noexcept
    cdef bint _accepts(self, double temperature) noexcept
    cdef void _remember(self) noexcept
    cdef bint _is_best(self) noexcept
