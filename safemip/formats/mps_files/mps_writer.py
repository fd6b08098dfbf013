"""The MPS writer. Its output is free format, and fixed format too where every field fits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import fmpq

from safemip.formats.mps_files.mps_layout import SECTIONS
from safemip.formats.numerals import Speller, is_number, spell
from safemip.formats.portable import make_portable
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem

_INFINITY = "1e30"
_LONGEST_NAME = 159  # CBC's limit
_RESERVED = {*SECTIONS, "RNG", "BND", "MARKER", "DEFAULT", "SCALE"}
"""HiGHS takes a section's name for one even if it is indented, and a set's name for no set."""
_LOGICAL_WORDS = ("S1", "S2", "MAX", "MIN", "ABS", "AND", "OR", "PWL", "NORM", "OPTIONS")


def mps_lines(problem: Problem) -> Iterator[str]:
    problem, comments = make_portable(
        problem,
        column_rule(problem),
        is_usable,
        splits=lambda low, high: low > high,
        has_semi_integers=False,  # CPLEX refuses SI, and HiGHS takes SC to undo a marker.
    )
    problem = _with_indicator_rows(problem)
    semis = {each.column for each in problem.logic if isinstance(each, Semi)}
    rows = list(zip(problem.row_names, problem.lhs, problem.rhs, strict=True))
    yield from (f"* {comment}" for comment in comments)
    yield f"NAME          {problem.name}".rstrip()
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {problem.objective_name}")
    for name, low, high in rows:
        yield f" {'L' if low is None else 'E' if high is not None and low == high else 'G'}  {name}"
    yield "COLUMNS"
    yield from _columns(problem)
    yield "RHS"
    if problem.offset:
        yield _entry("", "RHS", problem.objective_name, spell(-problem.offset))
    for name, low, high in rows:
        side = high if low is None else low
        if side is None or side:
            yield _entry("", "RHS", name, _INFINITY if side is None else spell(side))
    ranges = [
        _entry("", "RNG", name, spell(high - low))
        for name, low, high in rows
        if low is not None and high is not None and low != high
    ]
    if ranges:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for j, name in enumerate(problem.col_names):
        low, high = problem.lower[j], problem.upper[j]
        if j in semis:
            yield _entry("LO", "BND", name, spell(low or ZERO))
            yield _entry("SC", "BND", name, _INFINITY if high is None else spell(high))
            continue
        for kind, value in _bounds(low, high, problem.integer[j]):
            yield _entry(kind, "BND", name, "" if value is None else spell(value))
    yield from _logical_sections(problem)
    yield "ENDATA"


def _with_indicator_rows(problem: Problem) -> Problem:
    indicators = [each for each in problem.logic if isinstance(each, Indicator)]
    return replace(
        problem,
        row_names=problem.row_names + [each.name for each in indicators],
        row_cols=problem.row_cols + [each.row.cols for each in indicators],
        row_coefs=problem.row_coefs + [each.row.coefs for each in indicators],
        lhs=problem.lhs + [each.row.lhs for each in indicators],
        rhs=problem.rhs + [each.row.rhs for each in indicators],
    )


def _logical_sections(problem: Problem) -> Iterator[str]:
    names = problem.col_names
    if sets := [each for each in problem.logic if isinstance(each, Sos)]:
        yield "SOS"
    for sos in sets:
        yield f" S{sos.type} {sos.name}"
        for j, weight in zip(sos.cols, sos.weights, strict=True):
            yield _entry("", names[j], spell(weight), "")
    if indicators := [each for each in problem.logic if isinstance(each, Indicator)]:
        yield "INDICATORS"
        yield from (_entry("IF", i.name, names[i.binary], str(i.value)) for i in indicators)
    if general := [each for each in problem.logic if isinstance(each, Extremum | Piecewise)]:
        yield "GENCONS"
    for each in general:
        if isinstance(each, Piecewise):
            yield f" PWL {each.name}"
            yield _entry("", names[each.argument], names[each.result], "")
            yield from (_entry("", spell(x), spell(y), "") for x, y in each.points)
        else:
            yield f" {each.kind.upper()} {each.name}"
            yield from (f"    {names[j]}" for j in (each.result, *each.arguments))
            if each.constant is not None:
                yield f"    {spell(each.constant)}"


def column_rule(problem: Problem) -> Callable[[str], bool]:
    """Which names its columns can keep."""
    if not problem.logic:
        return is_usable
    return lambda name: (
        is_usable(name) and name.upper() not in _LOGICAL_WORDS and not is_number(name)
    )


def is_usable(name: str) -> bool:
    return (
        0 < len(name) <= _LONGEST_NAME
        and name.isprintable()
        and " " not in name
        and ":" not in name
        and name[0] not in "*$"
        and name.strip("'\"").upper() not in _RESERVED
    )


def _entry(kind: str, first: str, second: str, value: str) -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {value}".rstrip()


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'{'':17}'{'INTORG' if opens else 'INTEND'}'"


def _columns(problem: Problem) -> Iterator[str]:
    speller = Speller()
    entries: list[list[str]] = [[] for _ in range(problem.num_cols)]
    for row, cols, coefs in zip(
        problem.row_names, problem.row_cols, problem.row_coefs, strict=True
    ):
        for j, coef in zip(cols, coefs, strict=True):
            entries[j].append(f"{row:<8}  {speller(coef)}")
    marked = False
    for j, name in enumerate(problem.col_names):
        if problem.integer[j] != marked:
            marked = not marked
            yield _marker(marked)
        if problem.cost[j] or not entries[j]:
            yield _entry("", name, problem.objective_name, speller(problem.cost[j]))
        start = f"    {name:<8}  "
        yield from (start + entry for entry in entries[j])
    if marked:
        yield _marker(False)


def _bounds(low: fmpq | None, high: fmpq | None, integer: bool) -> list[tuple[str, fmpq | None]]:
    """Every bound on which readers' defaults differ is stated."""
    if low is None:
        return [("FR", None)] if high is None else [("MI", None), ("UP", high)]
    if high is None:
        stated: list[tuple[str, fmpq | None]] = [("LO", low)] if low else []
        return [*stated, ("PL", None)] if integer else stated
    if low == high:
        return [("FX", low)]
    return [("LO", low), ("UP", high)] if low or high < 0 else [("UP", high)]
