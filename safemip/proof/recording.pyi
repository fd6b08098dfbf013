from collections.abc import Sequence

from flint import fmpq

from safemip.proof.journal import Journal
from safemip.proof.log import ProofLog

class RecordingLog(ProofLog):
    def __init__(self, journal: Journal, columns: Sequence[int], cost: Sequence[fmpq]) -> None: ...
    @property
    def journal(self) -> Journal: ...
