cimport cython

@cython.final
cdef class Parameters:
    cdef public int pushes, shifts_scanned, trials, longest_run, ejections, forcings, days_tried, deepest_need
    cdef public int callers_seen
    cdef public double focus, fit, strain, distance
    cdef public bint compact
