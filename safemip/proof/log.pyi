from collections.abc import Iterable, Sequence

from flint import fmpq

NO_FACT: int

class ProofLog:
    @property
    def active(self) -> bool: ...
    def assume_bound(self, column: int, upper: bool, value: float) -> int: ...
    def join(self, left: int, left_assumption: int, right: int, right_assumption: int) -> int: ...
    def derive(
        self,
        cols: Iterable[int],
        coefs: Iterable[fmpq | int],
        rhs: fmpq | int,
        weights: Iterable[tuple[int, fmpq | int]],
        bounds: Iterable[int] = (),
        rounded: bool = False,
    ) -> int: ...
    def refute(
        self, weights: Iterable[tuple[int, fmpq | int]], bounds: Iterable[int] = ()
    ) -> int: ...
    def derive_objective(
        self,
        value: fmpq | int,
        weights: Iterable[tuple[int, fmpq | int]],
        bounds: Iterable[int] = (),
    ) -> int: ...
    def assume(self, cols: Iterable[int], coefs: Iterable[fmpq | int], rhs: fmpq | int) -> int: ...
    def cutoff(self, value: fmpq | int) -> int: ...
    def restrict(self, columns: Sequence[int], cost: Sequence[fmpq]) -> ProofLog: ...
