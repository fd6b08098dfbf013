"""Solution files of many solvers. Each module parses one family into a `Statement`.

Must be right.
"""

from safemip.formats.solutions.claim import Assertion, Claim
from safemip.formats.solutions.solution_reader import read_solution

__all__ = ["Assertion", "Claim", "read_solution"]
