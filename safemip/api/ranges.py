"""The ranges of an LP's costs and sides, in `Fraction`s and by the caller's own objects."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from safemip.formats.outcomes import range_tables
from safemip.model.constraint import Constraint
from safemip.model.expression import Variable
from safemip.model.outcome import Range, Ranges
from safemip.model.problem import Problem
from safemip.model.scalars import describe, public_or_none
from safemip.model.values import UnknownKeyError

Part: TypeAlias = Variable | Constraint
Ends: TypeAlias = tuple[Fraction | None, Fraction | None]


class Intervals(Mapping[str, Ends]):
    """A read-only mapping from names to `(lower, upper)`. A variable or constraint is a key too."""

    def __init__(self, parts: Sequence[Part], names: list[str], ranges: list[Range]) -> None:
        self._ranges = ranges
        self._positions = {name: position for position, name in enumerate(names)}
        self._by_part = {part: position for position, part in enumerate(parts)}

    def __getitem__(self, key: str | Part) -> Ends:
        if isinstance(key, str):
            position = self._positions.get(key)
        elif isinstance(key, Variable | Constraint):
            position = self._by_part.get(key)
        else:
            raise UnknownKeyError(f"expected a variable, constraint or name, not {describe(key)}")
        if position is None:
            raise UnknownKeyError(f"the solved model has no {key!r} here")
        lower, upper = self._ranges[position]
        return public_or_none(lower), public_or_none(upper)

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._ranges)

    def __repr__(self) -> str:
        return repr(dict(self))


class Ranging(Mapping[str, Intervals]):
    """The values of each `cost` and each `side` over which the optimal basis stays optimal."""

    def __init__(
        self, variables: list[Variable], rows: list[Constraint], problem: Problem, ranges: Ranges
    ) -> None:
        self.cost = Intervals(variables, problem.col_names, ranges.cost)
        self.side = Intervals(rows, problem.row_names, ranges.side)
        self._problem, self._ranges = problem, ranges

    def __getitem__(self, key: str) -> Intervals:
        return {"cost": self.cost, "side": self.side}[key]

    def __iter__(self) -> Iterator[str]:
        return iter(("cost", "side"))

    def __len__(self) -> int:
        return 2

    def __repr__(self) -> str:
        return f"<Ranging of {len(self.cost)} costs and {len(self.side)} sides>"

    def __str__(self) -> str:
        names = self._problem.col_names, self._problem.row_names
        return "\n".join(range_tables(*names, self._ranges))
