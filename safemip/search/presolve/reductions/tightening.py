"""Bounds that one side of a row implies. Singleton and forcing rows are special cases.

From `c'x >= b`, each `c_j x_j` is at least `b` less the peak of the other terms. To end quickly and
keep numbers short, a bound that does not fix its column or replace its row is taken only a few
times, and on a continuous column only if it is a real gain, rounded outwards to a simple number.
"""

from __future__ import annotations

from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import Number, ceil, ratio, sign_of, simple_below
from safemip.search.presolve.ledger import Ledger, Terms, signed
from safemip.search.presolve.workspace import Workspace

_MOST_TIGHTENINGS = 12
_LARGEST_NEW_BOUND = 10**9
# A continuous column must lose one part in so many of its range.
_LEAST_GAIN = 20
_LEAST_GAIN_IF_WHOLE = 5000
_SHORT_ROW = 8


def tighten_bounds(model: Workspace, i: int, sign: int) -> None:
    """Tighten the bounds of the row's columns by one finite side."""
    row = model.rows[i]
    side = model.sides[sign][i]
    floors: dict[int, Number] = {}
    for j in model.scout.wide_columns(i, sign) if len(row) > 1 else row:
        rest = model.peak_without(i, sign, j)
        if rest is None:
            continue
        floor = ratio(sign * side - rest, abs(row[j]))
        if model.integer[j]:
            floor = ceil(floor)
        if len(row) > 1:
            floor = worthwhile_floor(model, j, sign * sign_of(row[j]), floor)
        if floor is not None:
            floors[j] = floor
    if not floors:
        return
    facts: dict[int, Fact] = {}
    if proof := model.proof:
        _derive(model, proof, proof.side(i, sign), signed(row, sign), sign * side, floors, facts)
    for j, floor in floors.items():
        direction = sign * sign_of(row[j])
        model.tighten(j, direction, direction * floor, facts.get(j, NO_FACT))


def worthwhile_floor(model: Workspace, j: int, sign: int, floor: Number) -> Number | None:
    """What to keep of the news that `sign * x >= floor`, if anything."""
    old, opposite = model.bounds[sign][j], model.bounds[-sign][j]
    if opposite is not None and floor >= sign * opposite:
        return floor
    if model.tightenings[j] >= _MOST_TIGHTENINGS or abs(floor) > _LARGEST_NEW_BOUND:
        return None
    is_exactly_whole = type(floor) is int
    floor = simple_below(floor)
    if old is None:
        return floor
    gain = floor - sign * old
    if model.integer[j] or (is_exactly_whole and type(old) is not int):
        return floor if gain > 0 else None
    extent = max(abs(old), 1) if opposite is None else abs(opposite - old)
    parts = _LEAST_GAIN_IF_WHOLE if is_exactly_whole else _LEAST_GAIN
    return floor if gain * parts > extent else None


def _derive(
    model: Workspace,
    proof: Ledger,
    fact: Fact,
    terms: Terms,
    rhs: Number,
    floors: dict[int, Number],
    facts: dict[int, Fact],
) -> None:
    """Fill `facts` with the bounds in `floors`, from the `fact` that `terms'x >= rhs`.

    A long row is halved first, so that n bounds take a proof of size n log n and not n squared.
    """
    if len(terms) <= _SHORT_ROW or len(floors) <= 2:
        for j, floor in floors.items():
            others = proof.box(k for k in terms if k != j)
            premise = [(fact, ratio(1, abs(terms[j])))]
            facts[j] = proof.derive(
                {j: sign_of(terms[j])}, floor, premise, others, model.integer[j]
            )
        return
    columns = list(floors)
    for half in (columns[: len(columns) // 2], columns[len(columns) // 2 :]):
        kept = {j: terms[j] for j in half}
        others = [k for k in terms if k not in kept]
        rest = sum(terms[k] * model.bounds[-sign_of(terms[k])][k] for k in others)
        part = proof.derive(kept, rhs - rest, [(fact, 1)], proof.box(others))
        _derive(model, proof, part, kept, rhs - rest, {j: floors[j] for j in half}, facts)
