"""The list of branching rules."""

from safemip.search.branching.reliability import Reliability
from safemip.search.branching.rule import BranchingRule

RULES: list[type[BranchingRule]] = [
    Reliability,
]
"""The first to name a split decides. The last one always does."""
