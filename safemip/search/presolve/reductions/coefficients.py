"""Coefficient tightening: the same integer points, and a smaller relaxation.

Write an inequality as `c'y >= gap`, where each `y_j >= 0` is a column's distance from the bound at
which its term is least. One step of an integer column with `c_j > gap` meets the row on its own,
and still does with `gap` in place of `c_j`.
"""

from __future__ import annotations

from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import Number, narrow, sign_of, simple_below
from safemip.search.presolve.ledger import Ledger, signed
from safemip.search.presolve.workspace import Workspace

_MOST_BITS = 44


def tighten_coefficients(model: Workspace, i: int, sign: int) -> None:
    """Clip the coefficients of a row whose only finite side has this sign."""
    row, negated_least = model.rows[i], model.peak(i, -sign)
    if negated_least is None or len(row) < 2:
        return
    side = model.sides[sign][i]
    gap = sign * side + negated_least
    if not 0 < gap < max(map(abs, row.values())):
        return
    gap = -coefficient_below(row, -gap)
    steps = {j: sign * sign_of(a) for j, a in row.items() if model.integer[j] and abs(a) > gap}
    if steps:
        _clip(model, i, sign, steps, make_whole(model, i, gap))


def coefficient_below(row: dict[int, int], value: Number) -> Number:
    """A number a little below `value` at most, by whose denominator the row can be scaled."""
    value = narrow(simple_below(value))
    if type(value) is int:
        return value
    is_short = (max(map(abs, row.values())) * int(value.q)).bit_length() <= _MOST_BITS
    return value if is_short else int(value.floor())


def make_whole(model: Workspace, i: int, value: Number) -> int:
    """Scale the row until `value`, scaled with it, is an integer. Returns that integer."""
    if type(value) is int:
        return value
    model.scale_row(i, int(value.q))
    return int(value.p)


def _clip(model: Workspace, i: int, sign: int, steps: dict[int, int], gap: int) -> None:
    row = model.rows[i]
    clipped = {j: sign * step * gap for j, step in steps.items()}
    side = model.sides[sign][i] + sum(
        (a - row[j]) * model.bounds[steps[j]][j] for j, a in clipped.items()
    )
    proof = model.proof
    fact = _derive(model, proof, i, sign, steps, clipped, side) if proof else NO_FACT
    for j, a in clipped.items():
        model.set_entry(i, j, a)
    model.set_side(i, sign, side, fact)
    model.progress += 1


def _derive(
    model: Workspace,
    proof: Ledger,
    i: int,
    sign: int,
    steps: dict[int, int],
    clipped: dict[int, int],
    side: Number,
) -> Fact:
    """Split on whether any clipped column moves. If not, the old row serves; if so, bounds do."""
    row = model.rows[i]
    old, terms = proof.side(i, sign), signed(row | clipped, sign)
    start = sum(step * model.bounds[step][j] for j, step in steps.items())
    gap = abs(next(iter(clipped.values())))
    excess = max(abs(row[j]) for j in steps) - gap
    resting = proof.assume(signed(steps, -1), -start)
    at_rest = proof.derive(terms, sign * side, [(old, 1), (resting, excess)], proof.box(steps))
    moving = proof.assume(steps, start + 1)
    moved = proof.derive(terms, sign * side, [(moving, gap)], proof.box(row))
    return proof.log.join(at_rest, resting, moved, moving)
