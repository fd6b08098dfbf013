cimport cython

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact
from safemip.search.cuts.judge.ball cimport Ball
from safemip.search.cuts.judge.implications cimport Implications
from safemip.search.cuts.judge.sparse_vector cimport Vector
from safemip.search.state.cut_pool cimport CutPool


cdef enum:
    DOWN = 0  # form'x <= threshold, or the only branch when there is no split
    UP = 1    # form'x >= threshold + 1


@cython.final
cdef class CutProver:
    cdef readonly Implications table
    cdef double work

    cdef Box _box
    cdef Rows _rows
    cdef CutPool _pool
    cdef Implications _table
    cdef bint _logging
    cdef object _derivations  # the module, which only a certificate needs

    cdef Vector _form
    cdef double _threshold
    cdef int _branches
    cdef Vector _touched  # lists every column of the premises
    cdef Ball* _sums      # their coefficients, at 2 * column + branch
    cdef Ball _sides[2]
    cdef list _premises   # with the next two, as a `Step` takes them
    cdef Fact _assumptions[2]
    cdef object _previous
    cdef Vector _cut      # our own copy of a suggestion
    cdef double* _packed
    cdef Fact* _bounds

    # The last conclusion is `_proven'x >= _rhs`. If logging, `_derivation` can write its proof.
    cdef Vector _proven
    cdef double _rhs
    cdef object _derivation

    cdef bint is_logging(self) noexcept
    cdef int begin(self) except -1
    cdef int begin_split(self, Vector form, double threshold) except -1
    cdef int begin_binary_split(self, int column) except -1
    cdef int weigh_row(self, int branch, int row, double weight) except -1
    cdef int weigh_split(self, int branch, double weight) except -1
    cdef int weigh_implication(self, int entry, double weight) except -1
    cdef int weigh_proven(self, int branch, double weight) except -1
    cdef int touch(self, Vector cut, const int** columns) except -1
    cdef (double, double) admissible(self, int column) noexcept
    cdef bint conclude(self, Vector cut, double unit) except -1
    cdef int give_up(self, double amount) except -1
    cdef double last_conclusion(self, Vector cut) noexcept
    cdef int submit(self, str origin) except -1

    cdef int _copy(self, Vector source, Vector target) except -1
    cdef void _weigh_vector(self, int branch, Vector vector, double weight) noexcept
    cdef double _implied_side(self, int branch, Vector cut, double unit) noexcept
    cdef tuple _pack(self, Vector vector)
    cdef int _record(self, double unit, bint rounded) except -1
