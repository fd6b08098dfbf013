from collections.abc import Callable, Container

from flint import fmpq

from safemip.proof.writing.archive import Archive
from safemip.proof.writing.live_facts import LiveFacts
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.spool import Spool
from safemip.proof.writing.stated_fact import Statement

class Replay:
    def __init__(
        self, originals: Originals, integer: list[bool], archive: Archive, spool: Spool
    ) -> None: ...
    @property
    def live(self) -> LiveFacts: ...
    @property
    def least_cutoff(self) -> fmpq | None: ...
    def want(self, fact: int) -> Statement: ...
    def run(self, poll: Callable[[float], None], given: Container[int] = ...) -> None: ...
