from safemip.bounds.box import Box
from safemip.bounds.safe_bound import SafeBound
from safemip.search.domain import Domain
from safemip.search.pseudocosts import Pseudocosts

class ClauseLearner:
    learnt: int
    def __init__(
        self, domain: Domain, safe: SafeBound, pseudocosts: Pseudocosts, trial: Box
    ) -> None: ...
    def learn_from_propagation(self) -> int: ...
