"""The judge of lifted covers: the least value of a cut over one row, by dynamic programming.

Read the row as `sum w_j z_j <= capacity` with `w > 0`, where `z_j` counts column j from the bound
that loads the row least. The cut must then be a constant less `sum p_j z_j`, with whole `p >= 0` on
binary columns only. Weights are whole and their sum is under 2**53, so the table is exact.

This argument has no short derivation, so it is refused while a proof is being logged.
"""

from libc.math cimport fabs, floor, isfinite

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.search.cuts.judge.ball cimport Ball, add_product, high_end
from safemip.search.cuts.judge.sparse_vector cimport assign

cdef double EXACT_SUMS = 1e15


cdef bint conclude_by_packing(CutProver prover, int row, bint upper, Vector cut) except -1:
    """Make `cut` the prover's conclusion, from the row's right side if `upper`, else its left."""
    cdef Box box = prover._box
    cdef Rows rows = prover._rows
    if not 0 <= row < rows.count:
        return False
    prover._copy(cut, prover._cut)
    cut = prover._cut
    cdef double sign = 1 if upper else -1
    cdef Ball capacity = Ball(rows.rhs[row] if upper else -rows.lhs[row], 0)
    cdef Packings packings
    cdef double weight, lightest, coefficient, profit, constant = 0, total_weight = 0
    cdef int k, column, matched = 0
    if prover._logging or not rows.exact[row]:
        return False
    start_packings(&packings)
    for k in range(rows.start[row], rows.start[row + 1]):
        column, weight = rows.index[k], sign * rows.value[k]
        lightest = box.lower[column] if weight > 0 else box.upper[column]
        add_product(&capacity, -weight, lightest)
        coefficient = cut.value[column]
        matched += cut.listed[column]
        if coefficient == 0:
            continue
        profit = -coefficient if weight > 0 else coefficient
        if not (
            box.integer[column] and box.lower[column] == 0 and box.upper[column] == 1
            and add_item(&packings, profit, floor(fabs(weight)))
        ):
            return False
        constant += coefficient * lightest
        total_weight += fabs(weight)
        prover.work += packings.profit
    if matched != cut.count or not (total_weight < EXACT_SUMS and isfinite(high_end(capacity))):
        return False
    assign(prover._proven, cut)
    prover._rhs = constant - best_profit(&packings, high_end(capacity))
    return True
