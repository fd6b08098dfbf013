"""The list of separators."""

from safemip.search.cuts.separators.cliques import CliqueSeparator
from safemip.search.cuts.separators.covers import CoverSeparator
from safemip.search.cuts.separators.gomory import GomorySeparator
from safemip.search.cuts.separators.implied_bounds import ImpliedBoundSeparator
from safemip.search.cuts.separators.row_paths import PathSeparator
from safemip.search.cuts.separators.separator import Separator
from safemip.search.cuts.separators.sequences import SequenceSeparator
from safemip.search.cuts.separators.zero_half import ZeroHalfSeparator

SEPARATORS: list[type[Separator]] = [
    ImpliedBoundSeparator,
    CliqueSeparator,
    SequenceSeparator,
    CoverSeparator,
    PathSeparator,
    ZeroHalfSeparator,
    GomorySeparator,
]
"""They run in this order."""
