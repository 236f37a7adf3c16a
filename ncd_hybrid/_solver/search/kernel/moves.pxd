cimport cython
from .agendas cimport Agendas
from .data cimport IntArray, Packets
from .parameters cimport Parameters
from .placing cimport Placer
from .random cimport Random
from .solution cimport Solution

cdef int _MOST_EVICTED, _MOST_VICTIMS_SEEN, _MOST_LIFTED
cdef double _DATED, _DUTY, _VISIT

@cython.final
cdef class Moves:
    cdef public IntArray active
    cdef readonly Solution solution
    cdef Packets _packets
    cdef Agendas _agendas
    cdef Placer _placer
    cdef readonly Parameters parameters
    cdef readonly Random random
    cdef IntArray _lifted, _best
    cdef double[::1] _prices
    cdef int _count
    cpdef bint put(self, int choice, int ejections, int depth) noexcept
    cpdef bint insert(self, int packet, int first, int last, int ejections, int depth) noexcept
    cpdef bint move(self, int choice, bint alone) noexcept
    cpdef void refill(self) noexcept
    cdef int likely_choice(self, int packet) noexcept
    cdef void spring_back(self, int day) noexcept
    cdef void _spring_back_on(self, int day) noexcept
    cdef bint _retime(self, int choice) noexcept
    cdef bint _force(self, int choice, int depth) noexcept
    cdef void _try_forcing(self, int packet) noexcept
    cdef bint _place_or_lift(self, int choice) noexcept
    cdef void _add_tasks(self, int choice) noexcept
    cdef bint _has_room(self, int choice) noexcept
    cdef int _overfull(self, int choice) noexcept
    cdef bint _evict(self, int packet, int task) noexcept
    cdef bint _outranks(self, int packet, int other) noexcept
    cdef void _lift(self, int packet) noexcept
    cdef void _lift_with_sharers(self, int packet) noexcept
    cdef int _next_lifted(self, int done) noexcept
    cdef bint _bring_needs(self, int packet, int ejections, int depth) noexcept
    cdef bint _may_lie(self, int packet, int first, int last) noexcept
    cdef int _any_giver(self, int packet, int link) noexcept
    cdef bint _mend_needs(self, int entry) noexcept
    cdef void _refill(self, int entry) noexcept
    cdef bint _offer(self, int choice) noexcept
    cdef double _date_price(self, int choice) noexcept
    cdef double _price(self, int choice) noexcept
