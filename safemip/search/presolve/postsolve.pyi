from collections.abc import Iterable, Mapping
from typing import NamedTuple

from safemip.model.problem import Point
from safemip.search.presolve.arithmetic import Number

class Recovery(NamedTuple):
    column: int
    integer: bool
    lower: Number | None
    upper: Number | None
    rows: list[tuple[dict[int, int], Number | None, Number | None]]

class Postsolve:
    def __init__(
        self,
        num_cols: int,
        constants: Mapping[int, Number] | None = None,
        recoveries: Iterable[Recovery] = (),
    ) -> None: ...
    @property
    def num_cols(self) -> int: ...
    @property
    def constants(self) -> dict[int, Number]: ...
    @property
    def recoveries(self) -> list[Recovery]: ...
    def restore(self, columns: list[int], reduced: Point) -> Point: ...
