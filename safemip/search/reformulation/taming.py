"""Brings costs and rows into the range on which the safe bound works."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from flint import fmpq

from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.reformulation.change import Affine, Change, Changed

_RANGE = 248  # just inside that of `bounds/rounding.pxd`
_NEGLIGIBLE = fmpq(1, 2**80)


def _is_tame(numbers: Iterable[fmpq]) -> bool:
    return all(abs(_exponent(a)) <= _RANGE for a in numbers if a)


def _exponent(value: fmpq) -> int:
    return int(value.p.bit_length() - value.q.bit_length())


def _unit(numbers: Iterable[fmpq]) -> fmpq:
    """A power of two near the largest."""
    return fmpq(2) ** max(_exponent(a) for a in numbers if a)


def tame_costs(problem: Problem, facts: Facts, log: ProofLog) -> Changed:
    """Scale the objective, and gather the terms that are then negligible in one new column."""
    count, scale = problem.num_cols, _unit(problem.cost)
    cost = [c / scale for c in problem.cost]
    tiny = {j: c for j, c in enumerate(cost) if 0 < abs(c) < _NEGLIGIBLE}
    forms = [Affine(tiny, ZERO)] if tiny else []
    extended, first, definitions = log.define(forms)
    problem, link = replace(problem, cost=cost, offset=problem.offset / scale), NO_FACT
    if tiny:
        ((at_least, at_most),) = definitions
        cols, coefs = [*tiny, count], [*tiny.values(), -ONE]
        link = extended.derive(cols, [scale * a for a in coefs], 0, [(at_most, scale)])
        problem = Problem(
            [ZERO if j in tiny else c for j, c in enumerate(cost)] + [ONE],
            [*problem.lower, None],
            [*problem.upper, None],
            [*problem.integer, False],
            [*problem.row_cols, cols],
            [*problem.row_coefs, coefs],
            [*problem.lhs, ZERO],
            [*problem.rhs, ZERO],
            problem.offset,
            switches=problem.switches,
            listed=problem.listed,
            has_lazy_rows=problem.has_lazy_rows,
        )
        facts = Facts(
            [*facts.lower, NO_FACT],
            [*facts.upper, NO_FACT],
            [*facts.lhs, at_most],
            [*facts.rhs, at_least],
        )
    view = extended.restrict(range(problem.num_cols), problem.cost)
    return Changed(problem, facts, view, Change(count, forms, {}, first, link, scale))


def tame_rows(problem: Problem, facts: Facts, log: ProofLog) -> tuple[Problem, Facts]:
    """A relaxation with the same rows in the same order, each scaled if it is out of range.

    Its negligible terms are then replaced by their bounds. A side goes if one of those is missing.
    """
    tamed = replace(
        problem,
        row_cols=list(problem.row_cols),
        row_coefs=list(problem.row_coefs),
        lhs=list(problem.lhs),
        rhs=list(problem.rhs),
    )
    proofs = replace(facts, lhs=list(facts.lhs), rhs=list(facts.rhs))
    for i, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        if _is_tame(coefs):
            continue
        factor = 1 / _unit(coefs)
        terms = {j: a * factor for j, a in zip(cols, coefs, strict=True)}
        tiny = {j: terms.pop(j) for j in cols if abs(terms[j]) < _NEGLIGIBLE}
        tamed.row_cols[i], tamed.row_coefs[i] = list(terms), list(terms.values())
        for sign, sides, side_facts in ((1, tamed.lhs, proofs.lhs), (-1, tamed.rhs, proofs.rhs)):
            side, bounds = sides[i], []
            side = None if side is None else side * factor
            for j, a in tiny.items():
                is_upper = sign * a > 0
                bound = (problem.upper if is_upper else problem.lower)[j]
                side = None if side is None or bound is None else side - a * bound
                bounds.append((facts.upper if is_upper else facts.lower)[j])
            sides[i] = side
            if side is not None:
                signed = [sign * a for a in terms.values()]
                premises = [(side_facts[i], factor)]
                side_facts[i] = log.derive(terms, signed, sign * side, premises, bounds)
    return tamed, proofs
