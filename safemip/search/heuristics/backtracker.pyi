from safemip.bounds.float_lp import Doubles, Indices
from safemip.search.views.sandbox import Sandbox

def fix_all(
    sandbox: Sandbox, order: Indices, wanted: Doubles, conflicts: int, work: float
) -> bool: ...
