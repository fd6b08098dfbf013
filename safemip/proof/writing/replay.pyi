from collections.abc import Callable

from flint import fmpq

from safemip.proof.recording.blocks import BlockFile
from safemip.proof.writing.live_facts import LiveFacts
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.spool import Spool
from safemip.proof.writing.usage import Usage

class Replay:
    def __init__(
        self, originals: Originals, integer: list[bool], usage: Usage, spool: Spool, may_round: bool
    ) -> None: ...
    @property
    def live(self) -> LiveFacts: ...
    @property
    def least_cutoff(self) -> fmpq | None: ...
    def run(self, file: BlockFile, poll: Callable[[], None]) -> None: ...
