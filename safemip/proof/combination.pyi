from safemip.proof.ledger import Ledger

class Combination:
    def __init__(self, ledger: Ledger, columns: int) -> None: ...
