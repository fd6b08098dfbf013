from safemip.bounds.float_lp import Doubles
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.views.sandbox import Sandbox

def fix_columns(sandbox: Sandbox, columns: list[int], values: list[float], wanted: int) -> None: ...

class Subsearch:
    exhausted: bool
    def __init__(self, sandbox: Sandbox, pseudocosts: Pseudocosts) -> None: ...
    def search(self, guide: Doubles, step: float, work: float) -> Doubles | None: ...
