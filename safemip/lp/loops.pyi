from collections.abc import Iterable
from typing import Any

from flint import fmpq

class Parts:
    def split(self, values: Iterable[fmpq]) -> tuple[list[int], int]: ...
    def signs(
        self, numerators: list[Any], denominator: Any, bounds: list[fmpq | None], infinite: int
    ) -> list[int]: ...
    def any_above(self, lower: list[fmpq | None], upper: list[fmpq | None]) -> bool: ...

def row_products(
    row_cols: list[list[int]], row_coefs: list[list[int]], x: list[Any]
) -> list[Any]: ...
def column_products(
    row_cols: list[list[int]], row_coefs: list[list[int]], y: list[Any], width: int
) -> list[Any]: ...
def restricted(
    cols: list[int], coefs: list[int], position: list[int | None]
) -> tuple[list[int], list[int]]: ...
