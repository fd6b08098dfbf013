"""The writer of CPLEX LP format, kept to the forms that other solvers read as well."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from flint import fmpq

from safemip.formats.lp_files.lp_doubts import looks_like_arithmetic
from safemip.formats.lp_files.lp_tokens import HEADING
from safemip.formats.numerals import Speller, spell
from safemip.formats.portable import CONSTANT, constant_as_column, make_portable
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos
from safemip.model.problem import Problem

# What Gurobi, CPLEX, Xpress, HiGHS, SCIP, CBC and GLPK all read as a name. CBC sets the length.
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_!#$%&(),.?@{}~]{0,99}")
_RESERVED = re.compile(
    r"inf|nan|__pwl\(|(?:free|subject(?:to)?|such(?:that)?|lazy|user|ranges|ints|gens|bins"
    r"|s\.[ci]\.|p\.i\.)$",
    re.IGNORECASE,
)
_EXPONENT = re.compile(r"[eE](?:$|[0-9eE.])")
"""CPLEX joins this to the coefficient before it, even across a blank."""
_LOGICAL_WORD = re.compile(r"s[12]|and|or|abs|norm", re.IGNORECASE)
_WIDTH = 100


def lp_lines(problem: Problem) -> Iterator[str]:
    problem, comments = make_portable(
        problem,
        column_rule(problem),
        is_usable,
        splits=lambda low, high: low != high,
        has_semi_integers=True,
    )
    problem, more_comments = constant_as_column(problem)
    names, speller = problem.col_names, Speller()

    def terms(cols: Iterable[int], coefs: Iterable[fmpq]) -> list[str]:
        return [f"{_signed(speller(a))} {names[j]}" for j, a in zip(cols, coefs, strict=True)]

    def comparison(row: Row) -> list[str]:
        left = terms(row.cols, row.coefs) or [f"0 {x}" for x in names[:1]]
        return [*left, _side(row.lhs, row.rhs)]

    if problem.name:
        yield f"\\ Problem name: {problem.name}"
    yield from (f"\\ {comment}" for comment in comments + more_comments)
    yield "Maximize" if problem.maximize else "Minimize"
    # Columns are numbered in order of first mention, so the objective lists them all.
    objective = terms(range(problem.num_cols), problem.cost)
    yield from _wrapped([f"{problem.objective_name}:", *objective])
    yield "Subject To"
    rows = map(Row, problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs)
    for name, row in zip(problem.row_names, rows, strict=True):
        yield from _wrapped([f"{name}:", *comparison(row)])
    for each in problem.logic:
        if isinstance(each, Indicator):
            switch = f"{each.name}: {names[each.binary]} = {each.value} ->"
            yield from _wrapped([switch, *comparison(each.row)])
    yield "Bounds"
    for name, low, high in zip(names, problem.lower, problem.upper, strict=True):
        if low is None or low or high is not None:
            yield f" {_bound(name, low, high)}"
    if any(problem.integer):
        yield "Generals"
        yield from _wrapped(x for x, integer in zip(names, problem.integer, strict=True) if integer)
    yield from _logical_sections(problem)
    yield "End"


def _logical_sections(problem: Problem) -> Iterator[str]:
    names = problem.col_names
    if semis := [names[each.column] for each in problem.logic if isinstance(each, Semi)]:
        yield from ("Semi-Continuous", *_wrapped(semis))
    if sets := [each for each in problem.logic if isinstance(each, Sos)]:
        yield "SOS"
    for sos in sets:
        members = (f"{names[j]}:{spell(w)}" for j, w in zip(sos.cols, sos.weights, strict=True))
        yield from _wrapped([f"{sos.name}: S{sos.type}::", *members])
    if general := [each for each in problem.logic if isinstance(each, Extremum | Piecewise)]:
        yield "General Constraints"
    for each in general:
        start = f"{each.name}: {names[each.result]} ="
        if isinstance(each, Piecewise):
            points = (f"({spell(x)}, {spell(y)})" for x, y in each.points)
            yield from _wrapped([f"{start} PWL ( {names[each.argument]} ) :", *points])
        else:
            first, *others = [names[j] for j in each.arguments] + (
                [] if each.constant is None else [spell(each.constant)]
            )
            opening = f"{start} {each.kind.upper()} ( {first}"
            yield from _wrapped([opening, *(f", {other}" for other in others), ")"])


def is_usable(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and not _RESERVED.match(name) and not HEADING.match(name)


def column_rule(problem: Problem) -> Callable[[str], bool]:
    """Which names its columns can keep."""
    # Gurobi removes a fixed column of this name, whatever conditions it is in.
    has_constant = bool(problem.logic) and CONSTANT in problem.col_names
    constant = problem.col_names.index(CONSTANT) if has_constant else -1
    is_constant_needed = has_constant and any(constant in one.columns() for one in problem.logic)

    def is_usable_column(name: str) -> bool:
        if is_constant_needed and name == CONSTANT:
            return False
        if problem.logic and _LOGICAL_WORD.fullmatch(name):
            return False
        return is_usable(name) and not _EXPONENT.match(name) and not looks_like_arithmetic(name)

    return is_usable_column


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
