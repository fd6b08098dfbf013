"""Semi-continuous columns in the one form that solvers read alike, and the way back."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from flint import fmpq

from safemip.formats.columns import is_binary
from safemip.formats.logic_sections.comment_records import (
    Record,
    add_column,
    first_columns,
    recorded_numbers,
)
from safemip.formats.names import fresh_name
from safemip.model.logic.conditions import Indicator, Semi
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem

Limits = tuple[fmpq | None, fmpq | None]


def proxy_name(column: int, columns: set[str]) -> str:
    return fresh_name(f"semi{column}", columns)


def _plain_bounds(semi: Semi) -> Limits | None:
    """Those that say as much, if its range is empty or holds zero."""
    if semi.lower is not None and semi.upper is not None and semi.lower > semi.upper:
        return ZERO, ZERO
    return semi.hull() if semi.hull() == (semi.lower, semi.upper) else None


def _scaled(semi: Semi, column: int, sign: fmpq) -> Semi:
    limits = [None if limit is None else sign * limit for limit in (semi.lower, semi.upper)]
    return Semi(column, *(limits if sign > 0 else reversed(limits)))


def positive_form(
    problem: Problem,
    semi: Semi,
    has_semi_integers: bool,
    columns: set[str],
    taken: set[str],
    records: list[Record],
) -> list[Semi]:
    """Solvers differ on every range but a positive one. This changes `problem`."""
    j, name = semi.column, problem.col_names[semi.column]
    if bounds := _plain_bounds(semi):
        limits = ("inf" if limit is None else str(limit) for limit in (semi.lower, semi.upper))
        records.append(("semi", name, " ".join(limits)))
        problem.lower[j], problem.upper[j] = bounds
        return []
    sign = -ONE if semi.upper is not None and semi.upper < 0 else ONE
    if sign > 0 and (has_semi_integers or not problem.integer[j]):
        problem.lower[j] = semi.lower
        return [semi]
    proxy = _scaled(semi, problem.num_cols, sign)
    add_column(problem, proxy_name(j, columns), proxy.lower, proxy.upper)
    records.append(("proxy", problem.col_names[-1], name))
    problem.row_names.append(fresh_name(f"{problem.col_names[-1]}_link", taken))
    problem.row_cols.append([j, proxy.column])
    problem.row_coefs.append([ONE, -sign])
    problem.lhs.append(ZERO)
    problem.rhs.append(ZERO)
    return [proxy]


def with_semis(problem: Problem, ranges: dict[str, str]) -> Problem:
    if not ranges:
        return problem
    stated = {each.column for each in problem.logic if isinstance(each, Semi)}
    switches = {each.binary for each in problem.logic if isinstance(each, Indicator)}
    restored = replace(problem, lower=list(problem.lower), upper=list(problem.upper))
    semis = []
    for j, name in enumerate(problem.col_names):
        if name not in ranges or j in stated or len(limits := recorded_numbers(ranges[name])) != 2:
            continue
        semi = Semi(j, *limits)
        if _plain_bounds(semi) != (problem.lower[j], problem.upper[j]):
            continue
        restored.lower[j], restored.upper[j] = semi.hull()
        if j in switches and not is_binary(restored, j):
            restored.lower[j], restored.upper[j] = problem.lower[j], problem.upper[j]
        else:
            semis.append(semi)
    return replace(restored, logic=(*problem.logic, *semis))


def without_proxies(problem: Problem, owners: dict[str, str]) -> Problem:
    n, m = problem.num_cols - len(owners), problem.num_rows - len(owners)
    if not owners or min(n, m) < 0:
        return problem
    semis = {each.column: each for each in problem.logic if isinstance(each, Semi)}
    logic = [each for each in problem.logic if not (isinstance(each, Semi) and each.column >= n)]
    uses = chain(*problem.row_cols[:m], *(each.columns() for each in logic))
    if any(problem.cost[n:]) or any(problem.integer[n:]) or any(j >= n for j in uses):
        return problem
    for k, i in enumerate(range(m, problem.num_rows), n):
        row = dict(zip(problem.row_cols[i], problem.row_coefs[i], strict=True))
        j, sign = min(row, default=k), -row.get(k, ZERO)
        is_link = row == {j: ONE, k: -sign} and abs(sign) == ONE and j < n and k in semis
        if not is_link or j in semis or (problem.lhs[i], problem.rhs[i]) != (ZERO, ZERO):
            return problem
        semis[j] = _scaled(semis[k], j, sign)
        is_named = owners.get(problem.col_names[k]) == problem.col_names[j]
        if not is_named or semis[j].hull() != (problem.lower[j], problem.upper[j]):
            return problem
        logic.append(semis[j])
    return replace(
        first_columns(problem, n),
        row_names=problem.row_names[:m],
        row_cols=problem.row_cols[:m],
        row_coefs=problem.row_coefs[:m],
        lhs=problem.lhs[:m],
        rhs=problem.rhs[:m],
        logic=tuple(logic),
    )
