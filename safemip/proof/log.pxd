# A fact names one inequality `a'x >= b`. An upper bound or a right side is the fact `-a'x >= -b`.
ctypedef long long Fact


cdef class ProofLog:
    cdef readonly bint active

    # The premises of the next claims: a sum of facts with positive weights, and bound facts that
    # may cancel whatever the sum has beyond the claim. The model's own bounds are always allowed.
    # Of two on one side the writer takes the weaker if it can. A row may be allowed too: a
    # contradiction then starts from that row alone, if that is enough and it has a line anyway.
    cdef int begin(self) except -1
    cdef int weigh(self, Fact fact, double weight) except -1
    cdef int allow(self, Fact bound) except -1

    # Claims. Any number of `claim_bound` may follow one set of premises.
    cdef Fact claim_absurd(self) except -2
    cdef Fact claim_objective(self, double value) except -2
    cdef Fact claim_bound(self, int column, bint upper, double value) except -2
    cdef Fact claim_row(
        self, int count, const int* index, const double* value, double rhs, bint rounded
    ) except -2

    cpdef Fact assume_bound(self, int column, bint upper, double value) except -2
    cpdef Fact join(self, Fact left, Fact left_assumption, Fact right, Fact right_assumption) except -2
