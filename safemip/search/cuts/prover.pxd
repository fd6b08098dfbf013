from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact
from safemip.search.cuts.ball cimport Ball
from safemip.search.cuts.vector cimport Vector


cdef enum:
    DOWN = 0  # form'x <= threshold, or the only branch when there is no split
    UP = 1    # form'x >= threshold + 1


# A bound that holds when a binary column has a given value.
ctypedef struct Implication:
    int literal  # 2 * column + value
    int column
    bint upper
    double bound
    Fact fact
    Fact assumption


cdef class Prover:
    cdef Box box
    cdef bint logging
    cdef double work

    cdef Vector form
    cdef double threshold
    cdef int branches
    cdef Vector touched  # lists every column of the premises
    cdef Ball* sums      # their coefficients, at 2 * column + branch
    cdef Ball sides[2]
    cdef object step

    # The last conclusion is `proven'x >= rhs`. If logging, `derivation` can write its proof.
    cdef Vector proven
    cdef double rhs
    cdef object derivation

    cdef int begin(self) except -1
    cdef int begin_split(self, Vector form, double threshold) except -1
    cdef int begin_binary_split(self, int column) except -1
    cdef int weigh_row(self, int branch, Rows rows, int row, double weight) except -1
    cdef int weigh_split(self, int branch, double weight) except -1
    cdef int weigh_implication(self, const Implication* implication, double weight) except -1
    cdef int weigh_proven(self, int branch, double weight) except -1
    cdef (double, double) admissible(self, int column) noexcept
    cdef bint conclude(self, Vector cut, double unit) except -1

    cdef void weigh_vector(self, int branch, Vector vector, double weight) noexcept
    cdef double implied_side(self, int branch, Vector cut, double unit) noexcept
    cdef int record(self, double unit, bint rounded) except -1
