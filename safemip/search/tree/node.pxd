cdef class Node:
    cdef readonly Node parent
    cdef readonly int column, depth
    cdef readonly bint up
    cdef readonly object value
    cdef public object bound, bound_fact, assumption, closed_child, decisions
    cdef public object basis, cuts, estimate, parent_objective, distance

    cpdef object state_assumption(self, log)
