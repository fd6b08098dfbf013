"""The conditions of a problem in the forms that solvers read alike, and the way back.

The kinds of comment are those of `portable`, and these:

    ["condition", "k2", "at night"]     a stand-in for a condition's name
    ["weights", "s", "1/3 1/3 2"]       the weights of a set, where the file has their ranks
    ["semi", "x", "-3 inf"]             the range of a column for which plain bounds say the same
    ["proxy", "semi4", "x"]             a last column, semi-continuous for x, and its last row
    ["path", "along0_1", "f"]           a column after those, of which both of f's are functions
    ["order", "", "1 0 2"]              the place of each condition, if not that in the file
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from safemip.formats.columns import is_binary
from safemip.formats.logic_sections.comment_records import Record, Records, recorded_numbers
from safemip.formats.logic_sections.portable_paths import with_jumps, without_jumps
from safemip.formats.logic_sections.portable_semis import positive_form, with_semis, without_proxies
from safemip.formats.names import fresh_name
from safemip.formats.numerals import is_index, spell
from safemip.formats.source import quoted
from safemip.model.errors import ModelError
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Semi, Sos
from safemip.model.numbers import nearest_double
from safemip.model.problem import Problem

KINDS = ("condition", "weights", "semi", "proxy", "path", "order")
_NAMED = (Indicator, Sos, Extremum, Piecewise)
_LARGEST_WEIGHT = 10**15


def simplified(
    problem: Problem, is_usable: Callable[[str], bool], has_semi_integers: bool
) -> tuple[Problem, list[Record]]:
    """An equivalent of a problem with usable names, in which each condition can be written as is.

    Its conditions are in the order of the file. A `Semi` has a positive range, which stands as the
    column's bounds too. An indicator's row has one side or is an equation, and no jump is filled.
    """
    if problem.switches:
        raise ModelError("no file can hold the switches of a translated problem")
    if not problem.logic:
        return problem, []
    _check(problem)
    order = sorted(range(len(problem.logic)), key=lambda k: _place(problem.logic[k]))
    records = [] if order == sorted(order) else [("order", "", " ".join(map(str, order)))]
    used = {problem.objective_name, *problem.row_names}
    columns = set(problem.col_names)
    taken = used | columns | {each.name for each in problem.logic if isinstance(each, _NAMED)}
    problem = problem.copy()
    logic: list[Condition] = []
    for semi in [each for each in problem.logic if isinstance(each, Semi)]:
        logic += positive_form(problem, semi, has_semi_integers, columns, taken, records)
    for k in order:
        each = problem.logic[k]
        if not isinstance(each, _NAMED):
            continue
        clashes = each.name in used or (isinstance(each, Sos) and each.name in columns)
        if clashes or not is_usable(each.name):
            records.append(("condition", name := fresh_name(f"k{k}", taken), each.name))
            each = replace(each, name=name)
        used.add(each.name)
        if isinstance(each, Indicator):
            logic += _one_sided(each, taken, records)
        elif isinstance(each, Piecewise):
            logic += without_jumps(problem, each, columns, taken, records)
        else:
            logic.append(_ranked(each, records) if isinstance(each, Sos) else each)
    return replace(problem, logic=tuple(sorted(logic, key=_place))), records


def _place(condition: Condition) -> tuple[int, int]:
    if isinstance(condition, Semi):
        return 1, condition.column
    return 0 if isinstance(condition, Indicator) else 2 if isinstance(condition, Sos) else 3, 0


def _check(problem: Problem) -> None:
    semis = Counter(each.column for each in problem.logic if isinstance(each, Semi))
    for each in problem.logic:
        if isinstance(each, Semi):
            j = each.column
            if semis[j] > 1 or (problem.lower[j], problem.upper[j]) != each.hull():
                name = quoted(problem.col_names[j])
                raise ModelError(f"no file can give the semi-continuous {name} further bounds")
        elif not isinstance(each, _NAMED):
            raise ModelError(f"no file can hold a condition of the type {type(each).__name__}")
        elif isinstance(each, Indicator) and not is_binary(problem, each.binary):
            raise ModelError(f"no file can hold {quoted(each.name)}, whose variable is not binary")


def _one_sided(indicator: Indicator, taken: set[str], records: list[Record]) -> list[Indicator]:
    row = indicator.row
    if row.lhs is None or row.rhs is None or row.lhs == row.rhs:
        return [indicator]
    twin = fresh_name(f"{indicator.name[:80]}_upper", taken)
    records.append(("range", indicator.name, twin))
    return [
        replace(indicator, row=row._replace(rhs=None)),
        replace(indicator, name=twin, row=row._replace(lhs=None)),
    ]


def _ranked(sos: Sos, records: list[Record]) -> Sos:
    """Other solvers find the order from the weights as doubles, and read no fractions."""
    if all(abs(w) < _LARGEST_WEIGHT and "/" not in spell(w) for w in sos.weights) and all(
        a + 1e-6 < b for a, b in pairwise(map(nearest_double, sos.weights))
    ):
        return sos
    records.append(("weights", sos.name, " ".join(map(str, sos.weights))))
    return replace(sos, weights=[fmpq(k + 1) for k in range(len(sos.cols))])


def restored(problem: Problem, records: Records) -> Problem:
    """Undo `simplified`, as far as its comments still fit the model."""
    problem = without_proxies(with_jumps(problem, records["path"]), records["proxy"])
    problem = with_semis(problem, records["semi"])
    logic: list[Condition] = []
    for each in sorted(problem.logic, key=_place):
        if logic and (joined := _joined(logic[-1], each, records["range"])):
            logic[-1] = joined
        elif isinstance(each, Sos) and each.name in records["weights"]:
            logic.append(_weighted(each, records["weights"][each.name]))
        else:
            logic.append(each)
    for k, each in enumerate(logic):
        if isinstance(each, _NAMED) and each.name in records["condition"]:
            logic[k] = replace(each, name=records["condition"][each.name])
    order = [int(word) if is_index(word) else -1 for word in records["order"].get("", "").split()]
    if sorted(order) == list(range(len(logic))):
        logic = [logic[k] for k in sorted(order, key=order.__getitem__)]
    return replace(problem, logic=tuple(logic))


def _weighted(sos: Sos, text: str) -> Sos:
    weights = [weight for weight in recorded_numbers(text) if weight is not None]
    fits = len(weights) == len(sos.cols) and all(a <= b for a, b in pairwise(weights))
    return replace(sos, weights=weights) if fits else sos


def _joined(first: Condition, second: Condition, twins: dict[str, str]) -> Indicator | None:
    if not (isinstance(first, Indicator) and isinstance(second, Indicator)):
        return None
    row = first.row._replace(lhs=None, rhs=second.row.rhs)
    if first.row.rhs is not None or second != replace(
        first, name=twins.get(first.name, ""), row=row
    ):
        return None
    return replace(first, row=row._replace(lhs=first.row.lhs))
