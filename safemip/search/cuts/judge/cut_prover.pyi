from safemip.bounds.rows import Rows
from safemip.search.cuts.judge.implications import Implications
from safemip.search.propagation.domain import Domain
from safemip.search.state.cut_pool import CutPool

class CutProver:
    table: Implications
    def __init__(self, domain: Domain, rows: Rows, pool: CutPool) -> None: ...
