"""Questions that come after the optimum. With integers or logic they concern the relaxation.

Must be right.
"""

from safemip.analysis.circuits.rescaling import Rescaling, scale_problem
from safemip.analysis.enclosure import Enclosure, enclose_optimum
from safemip.analysis.report import Analysis, analyze_problem

__all__ = [
    "Analysis",
    "Enclosure",
    "Rescaling",
    "analyze_problem",
    "enclose_optimum",
    "scale_problem",
]
