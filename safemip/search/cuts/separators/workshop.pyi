from safemip.search.cuts.judge.cut_prover import CutProver
from safemip.search.views.node_view import NodeView

class Workshop:
    def __init__(self, node: NodeView, prover: CutProver) -> None: ...
