from safemip.runtime.budget import Budget

class ModularLu:
    prime: int
    rank: int
    is_dense: bool
    def __init__(
        self,
        row_cols: list[list[int]],
        row_coefs: list[list[int]],
        width: int,
        prime: int,
        budget: Budget,
    ) -> None: ...
    @property
    def nonsingular(self) -> bool: ...
    @property
    def pivots(self) -> list[tuple[int, int]]: ...
    def add_row(self, entries: dict[int, int]) -> None: ...
    def replace_column(self, place: int, entries: dict[int, int]) -> bool: ...
