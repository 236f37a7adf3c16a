cimport cython

@cython.final
cdef class Parameters:
    cdef public int pushes, shifts_scanned, trials, longest_run, ejections, forcings, days_tried, deepest_need
    cdef public int noise, callers_seen
    cdef public double focus, retiming, swapping, following, fit, skill, thrift, strain, distance
    cdef public bint compact, springing
