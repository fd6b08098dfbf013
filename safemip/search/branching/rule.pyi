from safemip.search.guidance.fractional import Fractionals
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.views.lookahead import Lookahead, Split

class BranchingRule:
    name: str
    node: Lookahead
    pseudocosts: Pseudocosts
    calls: int
    successes: int
    work: float
    def __init__(self, node: Lookahead, pseudocosts: Pseudocosts) -> None: ...
    def choose(self, candidates: Fractionals) -> Split | None: ...
