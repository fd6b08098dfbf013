from safemip.proof.writing.originals import Originals
from safemip.proof.writing.stated_fact import Statement
from safemip.proof.writing.usage import Usage

class LiveFacts:
    def __init__(self, originals: Originals, usage: Usage) -> None: ...
    def statement(self, fact: int) -> Statement: ...
