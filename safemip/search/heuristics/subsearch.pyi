from safemip.oracle.float_lp import Doubles
from safemip.search.prover import Prover
from safemip.search.pseudocosts import Pseudocosts

class Subsearch:
    exhausted: bool
    nodes: int
    def __init__(self, prover: Prover, pseudocosts: Pseudocosts) -> None: ...
    def fix(self, columns: list[int], values: list[float], wanted: int) -> None: ...
    def search(self, guide: Doubles, step: float, work: float) -> Doubles | None: ...
