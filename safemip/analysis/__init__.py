"""Questions that come after the optimum. On a model with integers they concern its relaxation."""

from safemip.analysis.enclosure import Enclosure, enclose_optimum
from safemip.analysis.report import Analysis, analyze_problem
from safemip.analysis.rescaling import Rescaling, scale_problem

__all__ = [
    "Analysis",
    "Enclosure",
    "Rescaling",
    "analyze_problem",
    "enclose_optimum",
    "scale_problem",
]
