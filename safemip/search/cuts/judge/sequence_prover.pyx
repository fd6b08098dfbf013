"""Reads the big-M rows of the model for `Sequencing`, and makes its cuts the prover's conclusions."""

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.search.cuts.judge.sparse_vector cimport add, clear

cdef int MOST_LINKS = 20_000
cdef int FEWEST_LINKS = 3


cdef class SequenceProver:
    def __cinit__(self, CutProver prover not None, int model_rows):
        cdef Rows rows = prover._rows
        cdef list links = []
        cdef int row
        self._prover = prover
        for row in range(0 if prover._logging else min(model_rows, rows.count)):
            if rows.start[row + 1] - rows.start[row] == 3 and rows.exact[row]:
                _read_link(rows, row, prover._box, links)
        if FEWEST_LINKS <= len(links) <= MOST_LINKS:
            from safemip.search.cuts.judge.sequencing import Link, Sequencing
            self._sequencing = Sequencing([Link(*link) for link in links])

    cdef dict clashes(self):
        return {} if self._sequencing is None else self._sequencing.clashes()

    cdef bint conclude(self, int last, list others) except -1:
        cdef CutProver prover = self._prover
        cdef int j
        if not all([0 <= j < prover._box.columns for j in [last] + others]):
            return False
        lower = {j: prover._box.lower[j] for j in [last] + others}
        cut = None if self._sequencing is None else self._sequencing.cut(last, others, lower)
        if cut is None:
            return False
        clear(prover._proven)
        for j, coefficient in cut[0].items():
            if coefficient:
                add(prover._proven, j, coefficient)
        prover._rhs = cut[1]
        return True


cdef int _read_link(Rows rows, int row, Box box, list links) except -1:
    """A row of one binary, and two other columns with opposite coefficients."""
    cdef const int* index = rows.index + rows.start[row]
    cdef const double* value = rows.value + rows.start[row]
    cdef int k, first, second
    for k in range(3):
        first, second = (k + 1) % 3, (k + 2) % 3
        if value[first] == -value[second] and _is_binary(box, index[k]) and not (
            _is_binary(box, index[first]) or _is_binary(box, index[second])
        ):
            links.append(
                (index[first], index[second], index[k], value[first], value[k],
                 rows.lhs[row], rows.rhs[row])
            )
    return 0


cdef inline bint _is_binary(Box box, int column) noexcept:
    return box.integer[column] and box.lower[column] == 0 and box.upper[column] == 1
