"""An exact solver for mixed-integer linear programs.

>>> import safemip
>>> model = safemip.Model()
>>> x = model.add_var("x", ub=10, integer=True)
>>> _ = model.add_constraint(0.1 * x <= 0.3)
>>> model.maximize(x)
>>> model.solve()[x]
Fraction(3, 1)

Each public name is imported on first use, so that the command line and the certificate checker
load only what they need.

Must be right.
"""

import sys
from typing import TYPE_CHECKING

from safemip._namespace import Namespace
from safemip._unbuilt import explain_missing_modules

if TYPE_CHECKING:
    from safemip.api.analyses import analyze, bounds, scale
    from safemip.api.audits import check
    from safemip.api.certificates import verify
    from safemip.api.explanations import explain
    from safemip.api.milp import milp
    from safemip.api.model import Model, read
    from safemip.api.progress import Progress
    from safemip.api.result import Result
    from safemip.api.solving import solve
    from safemip.model.constraint import Constraint
    from safemip.model.errors import (
        FileError,
        ModelError,
        ProofError,
        RoundedDataWarning,
        SafeMIPError,
        UnprovenWarning,
    )
    from safemip.model.expression import Expression, Variable, quicksum
    from safemip.model.logic.handles import IndicatorConstraint, LogicalConstraint, SosConstraint
    from safemip.model.outcome import Status
    from safemip.model.values import NoSolutionError, Values

__version__ = "0.1.0"

__all__ = [
    "Constraint",
    "Expression",
    "FileError",
    "IndicatorConstraint",
    "LogicalConstraint",
    "Model",
    "ModelError",
    "NoSolutionError",
    "Progress",
    "ProofError",
    "Result",
    "RoundedDataWarning",
    "SafeMIPError",
    "SosConstraint",
    "Status",
    "UnprovenWarning",
    "Values",
    "Variable",
    "analyze",
    "bounds",
    "check",
    "explain",
    "milp",
    "quicksum",
    "read",
    "scale",
    "solve",
    "verify",
]

sys.modules[__name__].__class__ = Namespace
explain_missing_modules()
