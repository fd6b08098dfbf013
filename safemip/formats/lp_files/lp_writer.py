"""The writer of CPLEX LP format, kept to the forms that other solvers read as well."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from flint import fmpq

from safemip.formats.lp_files.lp_doubts import looks_like_arithmetic
from safemip.formats.lp_files.lp_tokens import HEADING
from safemip.formats.numerals import Speller, spell
from safemip.formats.portable import constant_as_column, make_portable
from safemip.model.problem import Problem

# What Gurobi, CPLEX, Xpress, HiGHS, SCIP, CBC and GLPK all read as a name. CBC sets the length.
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_!#$%&(),.?@{}~]{0,99}")
_RESERVED = re.compile(
    r"inf|nan|(?:free|subject(?:to)?|such(?:that)?|lazy|user|ranges|ints|gens|bins"
    r"|s\.[ci]\.|p\.i\.)$",
    re.IGNORECASE,
)
_EXPONENT = re.compile(r"[eE](?:$|[0-9eE.])")
"""CPLEX joins this to the coefficient before it, even across a blank."""
_WIDTH = 100


def lp_lines(problem: Problem) -> Iterator[str]:
    problem, comments = make_portable(
        problem, is_usable_column, is_usable, splits=lambda low, high: low != high
    )
    problem, more_comments = constant_as_column(problem)
    names, speller = problem.col_names, Speller()

    def terms(cols: Iterable[int], coefs: Iterable[fmpq]) -> list[str]:
        return [f"{_signed(speller(a))} {names[j]}" for j, a in zip(cols, coefs, strict=True)]

    if problem.name:
        yield f"\\ Problem name: {problem.name}"
    yield from (f"\\ {comment}" for comment in comments + more_comments)
    yield "Maximize" if problem.maximize else "Minimize"
    # Columns are numbered in order of first mention, so the objective lists them all.
    objective = terms(range(problem.num_cols), problem.cost)
    yield from _wrapped([f"{problem.objective_name}:", *objective])
    yield "Subject To"
    for i, name in enumerate(problem.row_names):
        row = terms(problem.row_cols[i], problem.row_coefs[i]) or [f"0 {x}" for x in names[:1]]
        yield from _wrapped([f"{name}:", *row, _side(problem.lhs[i], problem.rhs[i])])
    yield "Bounds"
    for name, low, high in zip(names, problem.lower, problem.upper, strict=True):
        if low is None or low or high is not None:
            yield f" {_bound(name, low, high)}"
    if any(problem.integer):
        yield "Generals"
        yield from _wrapped(x for x, integer in zip(names, problem.integer, strict=True) if integer)
    yield "End"


def is_usable(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and not _RESERVED.match(name) and not HEADING.match(name)


def is_usable_column(name: str) -> bool:
    return is_usable(name) and not _EXPONENT.match(name) and not looks_like_arithmetic(name)


def _signed(numeral: str) -> str:
    return f"- {numeral[1:]}" if numeral[0] == "-" else f"+ {numeral}"


def _side(low: fmpq | None, high: fmpq | None) -> str:
    if high is None:
        return ">= -1e30" if low is None else f">= {spell(low)}"
    return f"{'<=' if low is None else '='} {spell(high)}"


def _bound(name: str, low: fmpq | None, high: fmpq | None) -> str:
    if high is None:
        return f"{name} free" if low is None else f"{name} >= {spell(low)}"
    if low is not None and low == high:
        return f"{name} = {spell(low)}"
    return f"{'-inf' if low is None else spell(low)} <= {name} <= {spell(high)}"


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _WIDTH:
            yield line
            line = "  "
        line += " " + word
    yield line
