from safemip.search.cuts.pool import Pool
from safemip.search.cuts.prover import Prover
from safemip.search.cuts.vertex import Vertex

class Workshop:
    def __init__(self, vertex: Vertex, prover: Prover, pool: Pool) -> None: ...
