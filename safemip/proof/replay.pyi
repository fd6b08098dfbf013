from collections.abc import Callable

from flint import fmpq

from safemip.proof.blocks import BlockFile
from safemip.proof.ledger import Ledger
from safemip.proof.originals import Originals
from safemip.proof.spool import Spool
from safemip.proof.usage import Usage

class Replay:
    def __init__(
        self, originals: Originals, usage: Usage, spool: Spool, may_round: bool
    ) -> None: ...
    @property
    def ledger(self) -> Ledger: ...
    @property
    def least_cutoff(self) -> fmpq | None: ...
    def run(self, file: BlockFile, poll: Callable[[], None]) -> None: ...
