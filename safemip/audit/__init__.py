"""Judges another solver's answer, and gives the evidence."""

from safemip.audit.judge import NEARBY, check_solution
from safemip.audit.report import CheckReport
from safemip.audit.verdict import Verdict

__all__ = ["NEARBY", "CheckReport", "Verdict", "check_solution"]
