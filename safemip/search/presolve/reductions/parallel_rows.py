"""Merges rows that are multiples of one another. Once coprime, they are equal up to sign."""

from __future__ import annotations

from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import SIGNS
from safemip.search.presolve.ledger import signed
from safemip.search.presolve.scouts.patterns import parallel_rows
from safemip.search.presolve.workspace import Workspace


def merge_parallel_rows(model: Workspace) -> None:
    for kept, *twins in parallel_rows(model.view):
        model.budget.check()
        row = model.row(kept)
        forms = [(factor, signed(row, factor)) for factor in SIGNS]
        for twin in twins:
            other = model.row(twin)
            for factor, form in forms:
                if twin != kept and other and other == form:
                    _merge(model, kept, twin, factor)


def _merge(model: Workspace, kept: int, twin: int, factor: int) -> None:
    for sign in SIGNS:
        side, offered = model.sides[sign][kept], model.sides[sign * factor][twin]
        if offered is not None and (side is None or sign * factor * offered > sign * side):
            fact = model.proof.side(twin, sign * factor) if model.proof else NO_FACT
            model.set_side(kept, sign, factor * offered, fact)
    model.remove_row(twin)
