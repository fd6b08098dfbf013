"""The derivations of what `tightening` finds. They need a model that has a `proof`."""

from __future__ import annotations

from collections.abc import Mapping

from safemip.proof.facts import Fact
from safemip.search.presolve.arithmetic import Number, ratio, sign_of
from safemip.search.presolve.ledger import signed
from safemip.search.presolve.workspace import Workspace

_SHORT_ROW = 8


def derive_floors(
    model: Workspace, i: int, sign: int, floors: dict[int, Number]
) -> dict[int, Fact]:
    """By column, the fact of each bound that this side of the row implies."""
    assert model.proof
    terms, rhs = signed(model.row(i), sign), sign * model.sides[sign][i]
    return _derive_floors(model, model.proof.side(i, sign), terms, rhs, floors)


def _derive_floors(
    model: Workspace,
    fact: Fact,
    terms: Mapping[int, Number],
    rhs: Number,
    floors: dict[int, Number],
) -> dict[int, Fact]:
    """From the `fact` that `terms'x >= rhs`.

    A long row is halved first, so that n bounds take a proof of size n log n and not n squared.
    """
    proof, facts = model.proof, {}
    assert proof
    if len(terms) <= _SHORT_ROW or len(floors) <= 2:
        for j, floor in floors.items():
            others = proof.box(k for k in terms if k != j)
            premise = [(fact, ratio(1, abs(terms[j])))]
            facts[j] = proof.derive(
                {j: sign_of(terms[j])}, floor, premise, others, model.integer[j]
            )
        return facts
    columns = list(floors)
    for half in (columns[: len(columns) // 2], columns[len(columns) // 2 :]):
        kept = {j: terms[j] for j in half}
        others = [k for k in terms if k not in kept]
        rest = sum(terms[k] * model.bounds[-sign_of(terms[k])][k] for k in others)
        part = proof.derive(kept, rhs - rest, [(fact, 1)], proof.box(others))
        facts |= _derive_floors(model, part, kept, rhs - rest, {j: floors[j] for j in half})
    return facts


def derive_clipped(
    model: Workspace,
    i: int,
    sign: int,
    steps: dict[int, int],
    clipped: dict[int, int],
    side: Number,
) -> Fact:
    """Split on whether any clipped column moves. If not, the old row serves; if so, bounds do."""
    proof, row = model.proof, model.row(i)
    assert proof
    old, terms = proof.side(i, sign), signed(row | clipped, sign)
    start = sum(step * model.bounds[step][j] for j, step in steps.items())
    gap = abs(next(iter(clipped.values())))
    excess = max(abs(row[j]) for j in steps) - gap
    resting = proof.assume(signed(steps, -1), -start)
    at_rest = proof.derive(terms, sign * side, [(old, 1), (resting, excess)], proof.box(steps))
    moving = proof.assume(steps, start + 1)
    moved = proof.derive(terms, sign * side, [(moving, gap)], proof.box(row))
    return proof.log.join(at_rest, resting, moved, moving)
