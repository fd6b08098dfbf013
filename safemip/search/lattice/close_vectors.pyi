from numpy.typing import ArrayLike

class CloseVectors:
    def __init__(
        self,
        triangle: ArrayLike,
        centre: ArrayLike,
        squares: ArrayLike,
        tests: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
    ) -> None: ...
    @property
    def is_finished(self) -> bool: ...
    @property
    def steps(self) -> int: ...
    def advance(self, steps: int) -> list[int] | None: ...
