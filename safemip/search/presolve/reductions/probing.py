"""Probing: what follows from each value of a binary column, by rigorous propagation.

A value that fails fixes the column, and a bound that both values imply holds outright. A column
that both values fix is an affine function of the binary. A row that one value leaves with room to
spare can be strengthened at that value.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from safemip.model.numbers import from_double
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import SIGNS, Number, height, narrow
from safemip.search.presolve.ledger import Ledger, signed
from safemip.search.presolve.reductions.lifting import Branch, lift_coefficient
from safemip.search.presolve.reductions.prober import Prober
from safemip.search.presolve.reductions.probing_domain import probing_domain
from safemip.search.presolve.reductions.substitution import substitute_through
from safemip.search.presolve.reductions.tightening import worthwhile_floor
from safemip.search.presolve.workspace import Infeasible, Workspace
from safemip.search.propagation.domain import Domain

if TYPE_CHECKING:
    from safemip.search.presolve.reductions.prober import Fixing

# Work is in the domain's units, about nanoseconds.
_BASE_WORK = 5_000_000
_WORK_PER_ENTRY = 300
_MOST_WORK = 25_000_000
_WORK_PER_REMOVAL = 300_000
_MOST_WORK_FACTOR = 12
# While the model shrinks this fast, that cap is lifted, and the entries that go earn work too.
_PROBES_PER_REMOVAL = 2
_WORK_PER_REMOVED_ENTRY = 12_000
# In a large model with long rows, the work would run out after a handful of probes.
_LONG_ROW = 300
_FEW_ROWS = 150
_TIE_BITS = 30


class Probing:
    """A step that remembers which columns it has probed, so that each call starts with others."""

    def __init__(self) -> None:
        self._probes: list[int] = []
        self._calls = 0

    def __call__(self, model: Workspace) -> None:
        entries = model.entry_count
        if entries > _LONG_ROW * max(len(model.live_rows()), _FEW_ROWS):
            return
        binaries = model.binaries()
        if not binaries:
            return
        domain, constraints, owners = probing_domain(model)
        prober = Prober(domain, constraints, owners)
        self._calls += 1
        self._probes = probes = self._probes or [0] * model.column_count
        allowance = min(_BASE_WORK + _WORK_PER_ENTRY * entries, _MOST_WORK) // self._calls
        domain.propagate()
        # Long columns imply the most. Short ones have the least support, and may fail more often.
        for longest_first, share in ((True, allowance), (False, allowance // 4)):
            binaries.sort(key=model.column_size, reverse=longest_first)
            binaries.sort(key=probes.__getitem__)
            count = _probe_in_turn(model, domain, prober, binaries, share)
            for j in binaries[:count]:
                probes[j] += 1
            del binaries[:count]
        if domain.infeasible:
            raise Infeasible(domain.conflict)
        _apply_findings(model, prober)


def _probe_in_turn(
    model: Workspace, domain: Domain, prober: Prober, binaries: list[int], share: int
) -> int:
    """Spend a share of work, and what the removals earn. Returns how many columns were probed."""
    limit = domain.work + prober.extra_work + share
    removed, earlier_entries = 0, prober.removed_entries
    for count, j in enumerate(binaries):
        bonus = _WORK_PER_REMOVAL * removed
        if _PROBES_PER_REMOVAL * removed >= count:
            bonus += _WORK_PER_REMOVED_ENTRY * (prober.removed_entries - earlier_entries)
        else:
            bonus = min(bonus, _MOST_WORK_FACTOR * share)
        if domain.infeasible or domain.work + prober.extra_work > limit + bonus:
            return count
        model.budget.check()
        removed += prober.probe(j)
    return len(binaries)


def _exact(value: float) -> Number:
    return int(value) if value.is_integer() else from_double(value)


def _apply_findings(model: Workspace, prober: Prober) -> None:
    for j, upper, value, fact in prober.root_changes():
        sign = -1 if upper else 1
        floor = sign * _exact(value)
        if not model.integer[j]:
            floor = worthwhile_floor(model, j, sign, floor)
        if floor is not None:
            model.tighten(j, sign, sign * floor, fact)
    for i, j, level, assumption, moved in prober.surpluses:
        model.budget.check()
        if model.is_binary(j):
            implied = {(k, -1 if upper else 1): (_exact(at), fact) for k, upper, at, fact in moved}
            lift_coefficient(model, i, Branch(j, level, assumption, implied))
    equations = [_tie(model, *tie) for tie in prober.ties]
    for equation in equations:
        if not model.may_go_on():
            return
        model.remove_fixed_columns()
        if equation is not None and model.row_size(equation) == 2:
            substitute_through(model, equation)


def _tie(model: Workspace, binary: int, j: int, at_zero: Fixing, at_one: Fixing) -> int | None:
    """Add the equation that gives a column from the binary, and return its row."""
    start = _exact(at_zero[1])
    slope = narrow(_exact(at_one[1]) - start)
    if max(height(start), height(slope)) > _TIE_BITS:
        return None
    scale = 1 if type(slope) is int else int(slope.q)
    entries, side = {j: scale, binary: narrow(-slope * scale)}, narrow(start * scale)
    facts = (NO_FACT, NO_FACT)
    if proof := model.proof:
        left, right = (_derive_tie(proof, entries, side, s, at_zero, at_one) for s in SIGNS)
        facts = (left, right)
    return model.add_equation(entries, side, facts)


def _derive_tie(
    proof: Ledger, entries: dict[int, int], side: Number, sign: int, *ends: Fixing
) -> Fact:
    """At either value of the binary, the side follows from the bounds of the two columns."""
    binary = list(entries)[1]
    cases = []
    for opposite, (assumption, _, lower, upper) in zip(SIGNS, ends, strict=True):
        bounds = [lower, upper, assumption, proof.bounds[opposite][binary]]
        cases += [proof.derive(signed(entries, sign), sign * side, [], bounds), assumption]
    return proof.log.join(*cases)
