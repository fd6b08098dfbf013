from collections.abc import Iterable

from flint import fmpq

def products(
    row_cols: Iterable[list[int] | None], row_coefs: Iterable[list[fmpq]], point: Iterable[fmpq]
) -> list[fmpq]: ...
def within(
    lower: Iterable[fmpq | None], values: Iterable[fmpq], upper: Iterable[fmpq | None]
) -> bool: ...
def are_whole(values: Iterable[fmpq]) -> bool: ...
