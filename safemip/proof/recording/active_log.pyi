from collections.abc import Sequence

from flint import fmpq

from safemip.proof.log import ProofLog
from safemip.proof.recording.journal import Journal

class RecordingLog(ProofLog):
    def __init__(self, journal: Journal, columns: Sequence[int], cost: Sequence[fmpq]) -> None: ...
    @property
    def journal(self) -> Journal: ...
    def declare_witness(self, line: bytes) -> None: ...
    def derive_by_symmetry(
        self, column: int, value: int, reason: bytes, bounds: list[int]
    ) -> int: ...
