"""Solutions whose solver has spelled the names one way there, and another way in the model's file.

Gurobi, CPLEX and CBC do so once a single name is unfit for a format. A pairing is made only where
the files leave no other, since a wrong one would blame the solver for a point that it never gave.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, pairwise

from safemip.formats.logic_sections.piecewise_costs import cost_functions
from safemip.formats.solutions.lookup import ColumnLookup
from safemip.formats.solutions.statement import Entry, Statement
from safemip.formats.source import Source
from safemip.model.problem import Problem

_GUROBI_LP = str.maketrans(" :", "__")
_GUROBI_DEFAULT = re.compile(r"([CBI])([0-9]{1,18})(?:\(([0-9]{1,18})\))?")
"""The type and the position, and in recent releases the number of rows that the column is in."""
_DOCPLEX_LP = str.maketrans(" -+/\\<>", "_mp____")
_DOCPLEX_FIT = re.compile(r"""(?![eE0-9.~])[A-Za-z0-9!#$%&~()/.,;?@_`'{}|"]+""")
_REPLACED = "Gurobi has replaced every name in {}, as it does if one holds a blank or a colon"


def undo_renaming(
    statement: Statement, source: Source, lookup: ColumnLookup, listings: list[list[int]]
) -> None:
    """Give the entries of `statement` the model's names or positions, if they lack them."""
    entries = statement.entries or []
    names = [entry.column for entry in entries if isinstance(entry.column, str)]
    columns: Sequence[str | int] | None = None
    if statement.solver == "CBC" and not all(map(lookup.has, names)):
        # It numbers all columns like our stand-ins, whatever names of that form they had.
        positions = [e.position or 0 for e in entries]
        columns = positions if names == [f"x{j}" for j in positions] else None
    elif all(map(lookup.knows, names)):
        return
    elif statement.solver == "CPLEX":
        columns = _by_suffix(entries, lookup) or [_as_cplex(entry, lookup) for entry in entries]
    elif statement.solver == "Gurobi":
        columns = _as_gurobi(statement, source, lookup, listings)
    if columns is not None:
        statement.entries = [e._replace(column=c) for e, c in zip(entries, columns, strict=False)]


def _by_suffix(entries: list[Entry], lookup: ColumnLookup) -> list[int] | None:
    """In LP format, CPLEX puts the position after each name: `ship(New_York)#0`."""
    slacks = lookup.range_slacks()
    names = [(j, name) for j, name in enumerate(lookup.problem.col_names) if j not in slacks]
    columns = {name.rpartition("#")[2]: j for j, name in names if "#" in name}
    if len(columns) < len(names) or any(str(entry.position) not in columns for entry in entries):
        return None
    return [columns[str(entry.position)] for entry in entries]


def _as_cplex(entry: Entry, lookup: ColumnLookup) -> str | int:
    if isinstance(entry.column, int) or lookup.knows(entry.column) or entry.position is None:
        return entry.column
    with suppress(UnicodeError):  # It reads every model as Latin-1.
        if lookup.has(name := entry.column.encode("latin-1").decode()):
            return name
    name = entry.column.translate(_DOCPLEX_LP)
    fit = [name[:255] for name in (name, "_" * (name[:1] in "eE") + name) if _is_fit(name)]
    respelled = fit[0] if fit else f"x{entry.position + 1}"
    return respelled if lookup.has(respelled) else entry.column


def _is_fit(name: str) -> bool:
    return bool(_DOCPLEX_FIT.fullmatch(name))


def _as_gurobi(
    statement: Statement, source: Source, lookup: ColumnLookup, listings: list[list[int]]
) -> Sequence[str | int] | None:
    problem, names = lookup.problem, [str(entry.column) for entry in statement.entries or []]
    defaults = list(filter(None, map(_GUROBI_DEFAULT.fullmatch, names)))
    if len(defaults) == len(names):
        unlisted = {lookup.constant_column(), *(each.result for each in cost_functions(problem))}
        columns = [j for j in range(problem.num_cols) if j not in unlisted]
        slacks = sum(
            None not in sides and sides[0] != sides[1]
            for sides in zip(problem.lhs, problem.rhs, strict=True)
        )
        if len(defaults) == len(columns) + slacks:  # Gurobi appends a column for each range.
            del defaults[len(columns) :]
        if [int(match[2]) for match in defaults] != list(range(len(columns))):
            raise source.error(
                f"{_REPLACED.format('this file')}, and it lists {len(names)} where the model has "
                f"{len(columns)} variables: give the model as Gurobi writes it in MPS format"
            )
        order = _gurobi_order(problem, columns, defaults, listings)
        if order is None:
            raise source.error(
                f"{_REPLACED.format('this file')}, and the model's file does not show which is "
                "which: write the model as .mps, or the solution as .json"
            )
        source.note("names", f"{_REPLACED.format('this file')}: they are paired by their order")
        return order
    is_json = statement.origin == "Gurobi JSON"  # That alone keeps every name.
    if is_json and names and all(map(_is_default, problem.col_names, range(problem.num_cols))):
        replaced = _REPLACED.format("the model's file")
        if len(names) != problem.num_cols:
            raise source.error(
                f"{replaced}, and this file lists {len(names)} of its {problem.num_cols} "
                "variables by their own names: write the solution as .sol or with "
                "JSONSolDetail=1, or the model as .lp"
            )
        source.note("names", f"{replaced}: they are paired by their order")
        return range(len(names))
    respelled = (name.translate(_GUROBI_LP) for name in names)
    return [
        new if not lookup.knows(old) and new in lookup else old
        for old, new in zip(names, respelled, strict=True)
    ]


def _is_default(name: str, position: int) -> bool:
    match = _GUROBI_DEFAULT.fullmatch(name)
    return match is not None and int(match[2]) == position


def _gurobi_order(
    problem: Problem, columns: list[int], defaults: list[re.Match[str]], listings: list[list[int]]
) -> list[int] | None:
    """The `columns` in Gurobi's own order, unless more than one order fits, or none.

    Reading LP format numbers them by first mention. But Gurobi writes each row and each section in
    its own order, and a default name may tell a column's type and its number of rows.
    """
    waiting = dict.fromkeys(columns, 0)
    successors: defaultdict[int, list[int]] = defaultdict(list)
    for listing in chain(problem.row_cols, listings):
        for earlier, later in pairwise(dict.fromkeys(j for j in listing if j in waiting)):
            successors[earlier].append(later)
            waiting[later] += 1
    counts = [0] * problem.num_cols
    for j in chain.from_iterable(problem.row_cols):
        counts[j] += 1
    tells = all(match[3] for match in defaults)
    ready: defaultdict[object, list[int]] = defaultdict(list)

    def release(candidates: Iterable[int]) -> None:
        for j in candidates:
            if not waiting[j]:
                ready[tells and (problem.integer[j], counts[j])].append(j)

    release(columns)
    order = []
    for match in defaults:
        fitting = ready[tells and (match[1] != "C", int(match[3]))]
        if len(fitting) != 1:
            return None
        order.append(fitting.pop())
        for j in successors[order[-1]]:
            waiting[j] -= 1
            release([j])
    return order
