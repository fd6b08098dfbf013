from safemip.bounds.float_lp import FloatLp
from safemip.bounds.readonly import BoxView, RowsView
from safemip.oracle.simplex import DualSimplex
from safemip.search.bounding.relaxation import Relaxation

class NodeView:
    box: BoxView
    root: BoxView
    simplex: DualSimplex
    lp: FloatLp
    model_rows: int
    def __init__(self, relaxation: Relaxation) -> None: ...
    def rows(self) -> RowsView: ...
    def cutoff(self) -> float: ...
    def lp_work(self) -> float: ...
