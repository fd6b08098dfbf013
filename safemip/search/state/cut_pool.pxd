from safemip.bounds.rows cimport Rows


cdef class CutPool:
    cdef Rows cuts
    cdef list notes
    cdef long long next_id

    cdef int add(
        self, int count, const int* index, const double* value, double rhs, derivation, str origin
    ) except -1
