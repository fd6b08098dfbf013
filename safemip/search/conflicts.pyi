from safemip.bounds.safe_bound import SafeBound
from safemip.search.domain import Domain
from safemip.search.pseudocosts import Pseudocosts

class ConflictLearner:
    learnt: int
    def __init__(self, domain: Domain, safe: SafeBound, pseudocosts: Pseudocosts) -> None: ...
    def tidy(self) -> None: ...
