from collections.abc import Iterable
from typing import Any

from flint import fmpq

def rationals(values: Iterable[fmpq | int | None]) -> list[Any]: ...
def packed_doubles(values: list[fmpq | None], infinite: float) -> bytearray: ...
