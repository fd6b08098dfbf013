from collections.abc import Iterable
from typing import Any

from flint import fmpq

from safemip.model.quotients import Integer

def split(values: Iterable[fmpq]) -> tuple[list[int], int]: ...
def pairs(values: list[fmpq | None]) -> list[tuple[int, int] | None]: ...
def signs(
    numerators: list[Any], denominator: Any, bounds: list[fmpq | None], infinite: int
) -> list[int]: ...
def any_above(lower: list[fmpq | None], upper: list[fmpq | None]) -> bool: ...
def row_products(
    row_cols: list[list[int]], row_coefs: list[list[int]], x: list[Any]
) -> list[Any]: ...
def column_products(
    row_cols: list[list[int]], row_coefs: list[list[int]], y: list[Any], width: int
) -> list[Any]: ...
def restricted(
    cols: list[int], coefs: list[int], position: list[int | None]
) -> tuple[list[int], list[int]]: ...
def tightest(
    rates: list[Integer],
    below: list[tuple[Integer, int] | None],
    above: list[tuple[Integer, int] | None],
) -> tuple[Integer, Integer] | None: ...
