from enum import IntEnum

from safemip.bounds.float_lp import Doubles
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.views.sandbox import Sandbox

class Rule(IntEnum):
    PSEUDOCOST = 0
    LOCKS = 1
    LONGEST_COLUMN = 2
    NEAREST = 3
    UPWARDS = 4
    GUIDED = 5

class Diver:
    def __init__(self, sandbox: Sandbox, pseudocosts: Pseudocosts) -> None: ...
    def round_freely(self) -> Doubles | None: ...
    def dive(self, rule: Rule, guide: Doubles | None, work: float) -> Doubles | None: ...
