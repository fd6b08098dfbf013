from safemip.proof.log cimport Fact


cdef class Rows:
    cdef readonly int count
    cdef int row_capacity, entry_capacity
    cdef int* start
    cdef int* index
    cdef double* value  # the nearest doubles to the exact coefficients
    cdef double* lhs    # at most the exact side
    cdef double* rhs    # at least the exact side
    cdef Fact* lhs_fact
    cdef Fact* rhs_fact
    cdef char* exact    # every coefficient is its double
    cdef long long* id  # names the row wherever it is copied or moved; at first, its position

    cdef int reserve(self, int rows, int entries) except -1
    cdef int append(
        self, int count, const int* index, const double* value,
        double lhs, double rhs, Fact lhs_fact, Fact rhs_fact, bint exact,
    ) except -1
    cpdef int copy_row(self, Rows source, int row) except -1
    cpdef int keep(self, mask) except -1
