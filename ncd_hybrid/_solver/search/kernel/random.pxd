cimport cython

@cython.final
cdef class Random:
    cdef long long _state
    cdef double fraction(self) noexcept
    cdef int below(self, int limit) noexcept
    cdef int between(self, int begin, int end) noexcept
    cdef bint chance(self, double probability) noexcept
