from safemip.proof.log cimport Fact


cdef struct Switch:  # as in the problem
    int binary, off, column, upper, number


cdef class Box:
    cdef readonly int columns
    cdef double* lower  # at most the bound that its fact states, and whole on an integer column
    cdef double* upper  # at least the bound that its fact states, and whole on an integer column
    cdef Fact* lower_fact
    cdef Fact* upper_fact
    cdef char* integer
    cdef char* is_heard  # by the LP: the integer columns, and those that a switch bounds
    cdef Switch* switches
    cdef int switch_count
