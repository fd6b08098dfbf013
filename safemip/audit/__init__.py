"""Judges another solver's answer, and gives the evidence.

Must be right.
"""

from safemip.audit.points import NEARBY, check_solution
from safemip.audit.promise import Promise
from safemip.audit.report import CheckReport
from safemip.audit.verdict import Verdict

__all__ = ["NEARBY", "CheckReport", "Promise", "Verdict", "check_solution"]
