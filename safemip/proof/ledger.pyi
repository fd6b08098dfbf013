from safemip.proof.originals import Originals
from safemip.proof.statement import Statement
from safemip.proof.usage import Usage

class Ledger:
    def __init__(self, originals: Originals, usage: Usage) -> None: ...
    def statement(self, fact: int) -> Statement: ...
