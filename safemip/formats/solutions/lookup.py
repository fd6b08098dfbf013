"""From the names in a solution to the columns of a model."""

from __future__ import annotations

from functools import cached_property

from safemip.formats.logic_sections.portable_paths import parameter_name
from safemip.formats.logic_sections.portable_semis import proxy_name
from safemip.formats.names import fresh_name, usable_names
from safemip.formats.portable import CONSTANT
from safemip.formats.source import Malformed, quoted
from safemip.model.logic.conditions import Indicator, Piecewise, Semi
from safemip.model.problem import Problem

_LONGEST_COMPARED = 255
_RANGE_SLACK = "MPS_Rg"
_INDICATOR_SLACK = "indslack_"


class ColumnLookup:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._columns = {name: j for j, name in enumerate(problem.col_names)}

    def __contains__(self, name: str) -> bool:
        return name in self._columns or name in self._aliases

    def is_auxiliary(self, name: str) -> bool:
        """Whether a solver or a writer adds this variable: a slack, a proxy or the constant."""
        if name in self._columns:
            return False
        if name in self._proxies:
            return True
        if name.startswith(_RANGE_SLACK):
            return name.removeprefix(_RANGE_SLACK) in self._rows
        if name.startswith(_INDICATOR_SLACK):  # SCIP makes up the rest for a row without a name.
            return any(isinstance(each, Indicator) for each in self.problem.logic)
        return bool(self.problem.offset) and name == self._constant_name

    def knows(self, name: str) -> bool:
        return name in self or self.is_auxiliary(name)

    def has(self, name: str) -> bool:
        """Whether a column has this very name."""
        return name in self._columns

    @cached_property
    def _constant_name(self) -> str:
        return fresh_name(CONSTANT, set(self._columns))

    @cached_property
    def _proxies(self) -> set[str]:
        taken = set(self._columns)
        semis = (each.column for each in self.problem.logic if isinstance(each, Semi))
        paths = (each for each in self.problem.logic if isinstance(each, Piecewise))
        return {proxy_name(j, taken) for j in semis} | {parameter_name(f, taken) for f in paths}

    def range_slacks(self) -> dict[int, int]:
        """The row of each column that states a range in CPLEX's LP files, but not its answers."""
        problem = self.problem
        return {
            j: i
            for i, name in enumerate(problem.row_names)
            if (j := self._columns.get(f"Rg{name}")) is not None
            and problem.lhs[i] is not None
            and problem.lhs[i] == problem.rhs[i]
            and not problem.cost[j]
            and j in problem.row_cols[i]
        }

    def constant_column(self) -> int | None:
        """The column that carries the objective's constant, which Gurobi leaves out."""
        j = self._columns.get(CONSTANT)
        return j if j is not None and self.problem.lower[j] == 1 == self.problem.upper[j] else None

    @cached_property
    def _rows(self) -> set[str]:
        """Their names, and the stand-ins that they have in our MPS files."""
        from safemip.formats.mps_files import mps_writer

        names = [self.problem.objective_name, *self.problem.row_names]
        indicators = (each.name for each in self.problem.logic if isinstance(each, Indicator))
        return {*names, *usable_names(names, mps_writer.is_usable, "r"), *indicators}

    def index(self, name: str) -> int:
        if name in self._columns:
            return self._columns[name]
        if name in self._aliases:
            return self._aliases[name]
        raise Malformed(
            f"the model has no variable {quoted(name)}{self._suggestion(name)}. "
            "Is this a solution of another model?"
        )

    @cached_property
    def _aliases(self) -> dict[str, int]:
        """Names as solvers respell them, and the stand-ins of our writers, where unambiguous."""
        from safemip.formats.lp_files import lp_writer
        from safemip.formats.mps_files import mps_writer

        names = self.problem.col_names
        meanings: dict[str, set[int]] = {}
        for respelled in (
            [name.replace(" ", "") for name in names],
            [name.replace(" ", "_") for name in names],
            [f"@_{name}" for name in names],  # Xpress, for a name that starts with a digit.
            usable_names(names, lp_writer.column_rule(self.problem), "x"),
            usable_names(names, mps_writer.column_rule(self.problem), "x"),
        ):
            for j, alias in enumerate(respelled):
                if alias not in self._columns:
                    meanings.setdefault(alias, set()).add(j)
        return {alias: min(columns) for alias, columns in meanings.items() if len(columns) == 1}

    def _suggestion(self, name: str) -> str:
        from difflib import get_close_matches

        folded = {known[:_LONGEST_COMPARED].lower(): known for known in self._columns}
        wanted = name[:_LONGEST_COMPARED].lower()
        ordered = sorted([*folded, wanted])
        position = ordered.index(wanted)
        neighbours = [
            known for known in ordered[max(0, position - 1000) :][:2000] if known in folded
        ]
        matches = get_close_matches(wanted, neighbours, n=1, cutoff=0)
        return f"; the nearest name is {quoted(folded[matches[0]])}" if matches else ""
