from collections.abc import Iterator

from safemip.bounds.readonly import BoxView

class Fractionals:
    count: int
    def __init__(self, box: BoxView) -> None: ...
    def __iter__(self) -> Iterator[tuple[int, float]]: ...
