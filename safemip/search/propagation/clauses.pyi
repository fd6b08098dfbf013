from safemip.bounds.box import Box
from safemip.bounds.safe_bound import SafeBound
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.propagation.constraints import Constraints
from safemip.search.propagation.domain import Domain

class ClauseLearner:
    learnt: int
    def __init__(
        self,
        domain: Domain,
        constraints: Constraints,
        safe: SafeBound,
        pseudocosts: Pseudocosts,
        trial: Box,
    ) -> None: ...
    def learn_from_propagation(self) -> int: ...
