"""Run the analyses that were asked for, and gather what they found."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from safemip.analysis.circuits.imbalance import Imbalance, estimate_imbalance
from safemip.analysis.condition import Condition, Progress, measure_condition
from safemip.analysis.face import Face, find_face
from safemip.analysis.overview import Overview, survey
from safemip.analysis.wording import describe_analysis
from safemip.model.float_state import standard_floats
from safemip.model.logic.census import count_logic
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget, LimitReached


@dataclass
class Analysis:
    """A part is `None` if it was not asked for, or if a limit came first."""

    relaxation: bool
    """Whether the model has integers or logic, which the face, condition and imbalance ignore."""
    overview: Overview | None = None
    face: Face | None = None
    imbalance: Imbalance | None = None
    condition: Condition | None = None
    stopped: Status | None = None
    dropped: dict[str, int] = field(default_factory=dict)
    """How many logical conditions of each kind the model has. Every part leaves them out."""

    def __str__(self) -> str:
        return "\n".join(describe_analysis(self, True, "to_json()"))

    def to_json(self) -> dict[str, Any]:
        parts = {"face": self.face, "condition": self.condition, "imbalance": self.imbalance}
        return {
            **(self.overview.to_json() if self.overview else {}),
            **{name: part and part.to_json() for name, part in parts.items()},
            "relaxation": self.relaxation,
            "dropped": self.dropped,
            "stopped": self.stopped and str(self.stopped),
        }


@standard_floats()
def analyze_problem(
    problem: Problem,
    face: bool = False,
    condition: bool = False,
    imbalance: bool = False,
    budget: Budget | None = None,
    progress: Progress | None = None,
    into: Analysis | None = None,
) -> Analysis:
    """Give an overview, and the parts that are asked for. A limit sets `stopped`.

    `into` receives each part as soon as it is finished.
    """
    budget = budget or Budget()
    analysis = into or Analysis(relaxation=False)
    analysis.relaxation = any(problem.integer) or bool(problem.logic)
    analysis.dropped = count_logic(problem)
    problem = replace(problem, logic=())
    try:
        analysis.overview = survey(problem, budget)
        if imbalance:
            analysis.imbalance = estimate_imbalance(problem, budget)
        if face:
            analysis.face = find_face(problem, budget)
        if condition:
            analysis.condition = measure_condition(problem, budget, progress)
            if not analysis.condition.finished:
                analysis.stopped = budget.stopped
    except LimitReached as limit:
        analysis.stopped = limit.status
    return analysis
