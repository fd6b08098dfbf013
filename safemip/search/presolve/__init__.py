"""Exact presolve: a smaller, tighter problem, with postsolve and a derivation for each step."""

from safemip.search.presolve.driver import presolve
from safemip.search.presolve.result import Presolved

__all__ = ["Presolved", "presolve"]
