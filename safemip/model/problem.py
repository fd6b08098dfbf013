"""A mixed-integer linear program as plain exact data: what every layer reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.evaluation import are_whole, products, within

if TYPE_CHECKING:
    from safemip.model.logic.conditions import Condition, Row
    from safemip.model.logic.switch import Switch

Point = list[fmpq]


@dataclass
class Problem:
    """Optimise `cost'x + offset` subject to `lhs <= Ax <= rhs` and `lower <= x <= upper`.

    `None` is an infinite bound or side. Bounds and sides may cross, and an integer column may have
    fractional bounds. Row `i` of `A` has the nonzero `row_coefs[i]` in the distinct columns
    `row_cols[i]`, in any order. Problems share their lists, so none is changed once it is built.
    Problems that the solver makes for itself may leave the names empty.
    """

    cost: list[fmpq]
    lower: list[fmpq | None]
    upper: list[fmpq | None]
    integer: list[bool]
    row_cols: list[list[int]]
    row_coefs: list[list[fmpq]]
    lhs: list[fmpq | None]
    rhs: list[fmpq | None]
    offset: fmpq = field(default_factory=fmpq)
    maximize: bool = False
    col_names: list[str] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    name: str = ""
    objective_name: str = "obj"
    logic: tuple[Condition, ...] = ()
    """What a point must meet besides. Code for LPs ignores it, as it ignores `integer`."""
    switches: tuple[Switch, ...] = ()
    """What is left of `logic` once it has been translated for the search."""
    listed: tuple[int, ...] | None = None
    """Where several points are sought, the integer columns in which they must differ."""
    has_lazy_rows: bool = False
    """Whether the search may yet be told of more rows, over any of the columns."""

    @property
    def num_cols(self) -> int:
        return len(self.cost)

    @property
    def num_rows(self) -> int:
        return len(self.row_cols)

    @property
    def num_nonzeros(self) -> int:
        return sum(map(len, self.row_cols))

    @property
    def is_plain(self) -> bool:
        """Whether the search needs just one optimum of its rows, bounds and integers."""
        return not self.switches and self.listed is None and not self.has_lazy_rows

    def minimization(self) -> Problem:
        """The same problem as a minimisation: a maximised objective is negated."""
        if not self.maximize:
            return self
        negated = {key: -c for key, c in {id(c): c for c in self.cost}.items()}
        cost = [negated[id(c)] for c in self.cost]  # Equal numbers stay one object.
        return replace(self, cost=cost, offset=-self.offset, maximize=False)

    def copy(self) -> Problem:
        """The same problem in lists of its own, for code that may be wrong."""
        copy = replace(self)
        for name, value in vars(self).items():
            if isinstance(value, list):
                setattr(copy, name, list(value))
        copy.row_cols = list(map(list, self.row_cols))
        copy.row_coefs = list(map(list, self.row_coefs))
        return copy

    def with_rows(self, rows: Sequence[Row], names: list[str]) -> Problem:
        """The same problem with these rows after its own."""
        return replace(
            self,
            row_cols=self.row_cols + [row.cols for row in rows],
            row_coefs=self.row_coefs + [row.coefs for row in rows],
            lhs=self.lhs + [row.lhs for row in rows],
            rhs=self.rhs + [row.rhs for row in rows],
            row_names=self.row_names + names if self.col_names else [],
        )

    def relaxation(self) -> Problem:
        """The same problem with every column continuous, and without its logical conditions."""
        return replace(self, integer=[False] * self.num_cols, logic=(), switches=())

    def objective_value(self, point: Sequence[fmpq]) -> fmpq:
        """The objective at `point`, with its constant."""
        return products([None], [self.cost], point)[0] + self.offset

    def activities(self, point: Sequence[fmpq]) -> list[fmpq]:
        """`Ax` at `point`."""
        return products(self.row_cols, self.row_coefs, point)

    def is_feasible(self, point: Sequence[fmpq]) -> bool:
        """Whether `point` meets every bound, integrality, row and condition exactly."""
        return (
            within(self.lower, point, self.upper)
            and are_whole(compress(point, self.integer))
            and within(self.lhs, self.activities(point), self.rhs)
            and all(condition.holds(point) for condition in self.logic)
            and all(switch.holds(point) for switch in self.switches)
        )
