"""The list of branching rules."""

from safemip.search.branching.reliability import Reliability
from safemip.search.branching.rule import BranchingRule
from safemip.search.branching.thinnest_form import ThinnestForm

RULES: list[type[BranchingRule]] = [
    ThinnestForm,
    Reliability,
]
"""The first to name a split decides. The last one always does."""
