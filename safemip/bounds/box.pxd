from safemip.proof.log cimport Fact


cdef class Box:
    cdef readonly int columns
    cdef double* lower  # at most the bound that its fact states, and whole on an integer column
    cdef double* upper  # at least the bound that its fact states, and whole on an integer column
    cdef Fact* lower_fact
    cdef Fact* upper_fact
    cdef char* integer
