from safemip.search.branching.rule import BranchingRule
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.views.lookahead import Lookahead, Split

class Brancher:
    preferred: bytes | None
    rules: list[BranchingRule]
    def __init__(self, node: Lookahead, pseudocosts: Pseudocosts) -> None: ...
    def count_fractional(self, tolerance: float) -> int: ...
    def choose(self) -> Split | None: ...
