from typing import ClassVar

from safemip.search.cuts.separators.workshop import Workshop

class Separator:
    name: ClassVar[str]
    appetite: ClassVar[int]
    def __init__(self, workshop: Workshop) -> None: ...
