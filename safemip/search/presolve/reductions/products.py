"""Continuous columns that short rows make a whole function of two binaries, such as their product.

A certificate cannot follow this.
"""

from __future__ import annotations

from itertools import product

from safemip.search.presolve.arithmetic import Number, is_whole, ratio
from safemip.search.presolve.scouts.patterns import switched_rows
from safemip.search.presolve.workspace import Workspace

_MOST_FAILURES = 200  # beyond the successes


def mark_products(model: Workspace) -> None:
    pending, credit = switched_rows(model.view), _MOST_FAILURES
    while pending and credit and model.may_go_on():
        i = pending.pop()
        j = model.continuous_column(i)
        if j < 0 or model.row_size(i) != 3:
            continue
        inputs = [k for k in model.row(i) if k != j]
        credit -= 1
        if all(map(model.is_binary, inputs)) and _is_whole_function(model, j, inputs):
            model.make_integer(j)
            model.progress += 1
            credit += 10
            pending += model.column(j)


def _is_whole_function(model: Workspace, j: int, inputs: list[int]) -> bool:
    """Whether each choice of the inputs leaves the column one whole value, or none."""
    model.work += model.column_size(j)
    short = ((i, model.row(i)) for i in model.column(j) if model.row_size(i) <= 3)
    rows = [(i, row) for i, row in short if row.keys() <= {j, *inputs}]
    for values in product((0, 1), repeat=len(inputs)):
        floors: list[Number | None] = [model.lower[j]]
        ceilings: list[Number | None] = [model.upper[j]]
        for i, row in rows:
            rest = sum(row.get(k, 0) * value for k, value in zip(inputs, values, strict=True))
            for side, is_left in ((model.lhs[i], True), (model.rhs[i], False)):
                if side is not None:
                    ends = floors if is_left == (row[j] > 0) else ceilings
                    ends.append(ratio(side - rest, row[j]))
        low = max((end for end in floors if end is not None), default=None)
        high = min((end for end in ceilings if end is not None), default=None)
        if low is None or high is None or low < high or (low == high and not is_whole(low)):
            return False
    return True
