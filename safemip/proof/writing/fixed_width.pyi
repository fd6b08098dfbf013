from safemip.proof.writing.combination import Combination
from safemip.proof.writing.spool import Spool

class FixedWidthProver:
    def __init__(self, combination: Combination, spool: Spool, integer: list[bool]) -> None: ...
