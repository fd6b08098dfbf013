from safemip.proof.writing.archive import Archive
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.stated_fact import Statement

class LiveFacts:
    def __init__(self, originals: Originals, archive: Archive) -> None: ...
    def statement(self, fact: int) -> Statement: ...
