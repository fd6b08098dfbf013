cdef struct Shadow:  # a column in doubles, for guesses only
    double lower, upper, cost


cdef class Matrix:
    cdef readonly list rows, cols, cost, lower, upper, integer, lhs, rhs
    cdef readonly dict bounds, sides, alive, touched_rows, touched_cols
    cdef public long long work
    cdef Shadow* shadows
    cdef list activities

    cdef object _activity(self, Py_ssize_t i)
    cdef int _count_term(self, Py_ssize_t i, Py_ssize_t j, a, int times) except -1
    cpdef set_entry(self, i, j, a)
    cpdef peak_without(self, Py_ssize_t i, int sign, j)
