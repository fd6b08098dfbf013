"""Exact presolve: a smaller, tighter problem, with postsolve and a derivation for each step.

Must be right.
"""

from safemip.search.presolve.presolved import Presolved
from safemip.search.presolve.rounds import presolve

__all__ = ["Presolved", "presolve"]
