cimport cython

ctypedef int[::1] IntArray

cdef class Fields:
    pass

@cython.final
cdef class Tasks(Fields):
    cdef public int kinds, never
    cdef public IntArray duration, day, visit, task_begin, stay, kind, pause, earliest, latest
    cdef public IntArray window_begin, window_end, window_shift, window_first, window_last
    cdef public IntArray line_begin, length, longest, operator, skills, node_begin, owner, copy_begin, copy_end
    cdef public IntArray course, past_operator, promised_shift, promised_start

@cython.final
cdef class Packets(Fields):
    cdef public int horizon, visit_level
    cdef public IntArray choice_begin, packet, day, task_begin, tasks, user_begin, users, cell, caller_begin, callers
    cdef public IntArray past_day, rival_begin, need_begin, dependant_begin, link_end, link_group, link_lo, link_hi
    cdef public IntArray member_begin, members, price_begin, price_level, dated_levels, dated
    cdef public IntArray duty_begin, duties, duty_level
    cdef public long long[::1] empty_cost, price

@cython.final
cdef class PackingRows(Fields):
    cdef public IntArray row_begin, most, weight_begin, weights

@cython.final
cdef class Penalties(Fields):
    cdef public IntArray choice, task

@cython.final
cdef class WaitPenalties(Fields):
    cdef public double wait, long_wait
    cdef public int patience, too_long, excess, stranger, upset, crowding, new_operator
