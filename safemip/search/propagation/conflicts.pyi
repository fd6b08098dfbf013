from safemip.bounds.safe_bound import SafeBound
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain

class ConflictLearner:
    learnt: int
    def __init__(
        self, domain: Domain, constraints: Constraints, safe: SafeBound, pseudocosts: Pseudocosts
    ) -> None: ...
    def tidy(self) -> None: ...
