from collections.abc import Callable

from safemip.proof.recording.blocks import BlockFile
from safemip.proof.writing.archive import Archive

class Links:
    def __init__(
        self, spools: list[tuple[BlockFile, int]], first: int, archive: Archive
    ) -> None: ...
    def run(self, poll: Callable[[], None]) -> list[int]: ...
