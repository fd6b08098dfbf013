from safemip.oracle.precise.real_vertex cimport RealVertex


cdef bint iterate_policies(RealVertex vertex, const int[::1] states, bint by_rows) except -1
