"""The reduced problem, with the ways back to the input's points and facts."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from safemip.model.problem import Point, Problem
from safemip.model.short_numbers import rationals
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.presolve.arithmetic import SIGNS
from safemip.search.presolve.ledger import Ledger, signed
from safemip.search.presolve.postsolve import Postsolve
from safemip.search.presolve.workspace import Workspace

_EXACT_BITS = 50


class Fixed(NamedTuple):
    """A column's value, and the facts of its two bounds."""

    value: fmpq
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class Presolved:
    """The outcome of `presolve`. If it is `infeasible`, only `refutation` means anything."""

    problem: Problem
    facts: Facts
    columns: list[int]
    """The input column behind each column of `problem`. It is the same variable."""
    log: ProofLog
    postsolve: Postsolve
    objective_link: Fact = NO_FACT
    """States `input.cost'x - problem.cost'x >= problem.offset - input.offset`, unless trivial."""
    infeasible: bool = False
    refutation: Fact = NO_FACT
    fixed: dict[int, Fixed] = field(default_factory=dict)
    """Each input column that is gone, if it is listed or there are lazy rows."""

    def restore(self, point: Point) -> Point:
        """A feasible point of the input that is as good as this feasible point of `problem`."""
        return self.postsolve.restore(self.columns, point)


def refuted(problem: Problem, facts: Facts, log: ProofLog, refutation: Fact) -> Presolved:
    columns, postsolve = list(range(problem.num_cols)), Postsolve(problem.num_cols)
    return Presolved(problem, facts, columns, log, postsolve, NO_FACT, True, refutation)


def extract(model: Workspace, source: Problem, log: ProofLog) -> Presolved:
    """The result of reducing `source` to `model`."""
    columns = model.live_columns()
    problem, facts = _renumber(model, columns)
    if model.holds is not None:
        problem = model.holds.carry_over(problem, columns)
    link = _link_objectives(model, model.proof, source) if model.proof else NO_FACT
    view = log.restrict(columns, problem.cost)
    pinned = range(source.num_cols) if source.has_lazy_rows else source.listed
    gone = set(pinned).difference(columns) if pinned else ()
    fixed = {
        j: Fixed(fmpq(model.lower[j] or 0), tuple(model.proof.box([j])) if model.proof else ())
        for j in gone
    }
    return Presolved(problem, facts, columns, view, model.postsolve, link, fixed=fixed)


def _renumber(model: Workspace, columns: list[int]) -> tuple[Problem, Facts]:
    """The live rows and columns, numbered in order."""
    rows = model.live_rows()
    row_cols, row_coefs = model.export(rows, columns)
    problem = Problem(
        cost=rationals(map(model.cost.__getitem__, columns)),
        lower=rationals(map(model.lower.__getitem__, columns)),
        upper=rationals(map(model.upper.__getitem__, columns)),
        integer=[model.integer[j] for j in columns],
        row_cols=row_cols,
        row_coefs=row_coefs,
        lhs=rationals(map(model.lhs.__getitem__, rows)),
        rhs=rationals(map(model.rhs.__getitem__, rows)),
        offset=fmpq(model.offset),
    )
    if proof := model.proof:
        lower, upper = ([proof.bounds[sign][j] for j in columns] for sign in SIGNS)
        lhs, rhs = ([proof.side_or_nothing(i, sign) for i in rows] for sign in SIGNS)
        facts = Facts(lower, upper, lhs, rhs)
    else:
        facts = Facts(*([NO_FACT] * len(items) for items in (columns, columns, rows, rows)))
    for i in model.rows_reaching(2**_EXACT_BITS):
        bits = [a.bit_length() for a in model.row(i).values()]
        scale = fmpq(1, 1 << (max(bits) + min(bits)) // 2)
        _shrink_row(model, i, scale, problem, facts, bisect_left(rows, i))
    return problem, facts


def _shrink_row(
    model: Workspace, i: int, scale: fmpq, problem: Problem, facts: Facts, place: int
) -> None:
    """Centre on 1 a row that doubles cannot hold as integers, so that it stays in their range."""
    terms = {j: a * scale for j, a in model.row(i).items()}
    problem.row_coefs[place] = list(terms.values())
    for sign, sides, side_facts in ((1, problem.lhs, facts.lhs), (-1, problem.rhs, facts.rhs)):
        if (side := sides[place]) is not None:
            sides[place] = side * scale
            if model.proof:
                premise = [(side_facts[place], scale)]
                rhs = sign * side * scale
                side_facts[place] = model.proof.derive(signed(terms, sign), rhs, premise)


def _link_objectives(model: Workspace, proof: Ledger, source: Problem) -> Fact:
    pairs = enumerate(zip(source.cost, model.cost, strict=True))
    difference = {j: old - new for j, (old, new) in pairs if old != new}
    if not difference:
        return NO_FACT
    return proof.derive(difference, model.offset - source.offset, proof.objective_weights)
