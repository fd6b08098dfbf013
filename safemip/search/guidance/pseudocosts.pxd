cdef struct History:
    double gain        # the sum of objective gains per unit of change
    double samples
    double inferences  # the sum of bound changes that followed
    double closures
    double branchings


cdef class Pseudocosts:
    cdef readonly object table  # a row for each column: the History down, then up, then its blame
    cdef readonly list ranks    # by column, or None: the place of a lattice's form, thinnest highest
    cdef double* rows
    cdef History total
    cdef double blame_step, total_blame
    cdef int columns

    cdef History* history(self, int column, bint up) noexcept
    cpdef void record_gain(self, int column, bint up, double distance, double gain) noexcept
    cpdef void record_branching(self, int column, bint up, int inferences, bint closed) noexcept
    cdef void blame(self, int count, const int* columns) noexcept
    cdef double unit_gain(self, int column, bint up) noexcept
    cdef double inferences(self, int column, bint up) noexcept
    cdef double score(self, int column, double down_gain, double up_gain) noexcept
