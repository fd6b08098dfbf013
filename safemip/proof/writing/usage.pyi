from collections.abc import Callable, Sequence

from safemip.proof.recording.blocks import BlockFile

class Usage:
    def __init__(
        self,
        file: BlockFile,
        originals: int,
        targets: Sequence[int] | None,
        poll: Callable[[], None],
    ) -> None: ...
