from safemip.bounds.box import Box
from safemip.bounds.float_lp import Doubles
from safemip.bounds.rows import Rows

class BoxView:
    columns: int
    def __init__(self, box: Box) -> None: ...
    def bounds(self) -> tuple[Doubles, Doubles]: ...

class RowsView:
    count: int
    def __init__(self, rows: Rows) -> None: ...
