from collections.abc import Collection, Iterable

from flint import fmpq

def sparse_text(columns: Iterable[int], numbers: Collection[fmpq]) -> str: ...
