from safemip.bounds.float_lp import Doubles
from safemip.bounds.safe_bound import SafeBound
from safemip.proof.facts import Fact
from safemip.search.bounding.relaxation import Relaxation
from safemip.search.guidance.margins import Margins
from safemip.search.propagation.clauses import ClauseLearner
from safemip.search.propagation.conflicts import ConflictLearner
from safemip.search.propagation.domain import Domain

class NodeProver:
    relaxation: Relaxation
    domain: Domain
    safe: SafeBound
    learner: ConflictLearner
    clauses: ClauseLearner
    margins: Margins
    cutoff: float
    bound: float
    fact: Fact
    remedy: str
    fixings: int
    nodes: int
    seconds: float
    def __init__(
        self,
        relaxation: Relaxation,
        safe: SafeBound,
        learner: ConflictLearner,
        clauses: ClauseLearner,
        margins: Margins,
    ) -> None: ...
    def work(self) -> float: ...
    def set_cutoff(self, value: float, fact: Fact) -> None: ...
    def closes_node(self) -> bool: ...
    def refutes(self, status: int) -> bool: ...
    def claim_bound(self) -> Fact: ...
    def reuse_duals(self, y: Doubles) -> bool: ...
    def fix_by_reduced_cost(self) -> int: ...
