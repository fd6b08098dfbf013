from safemip.proof.writing.spool import Spool

class SumLines:
    def __init__(self, spool: Spool) -> None: ...
