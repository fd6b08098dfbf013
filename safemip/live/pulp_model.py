"""A `pulp.LpProblem`."""

from __future__ import annotations

from functools import partial
from typing import Any

import pulp

from safemip.formats.solutions import Assertion, Claim
from safemip.live.held_values import held_claim
from safemip.live.holdings import Holdings, asserted, no_answer
from safemip.live.pulp_translation import Translation
from safemip.model.builder import ModelBuilder
from safemip.model.problem import Problem

HOST = "PuLP"
_ASSERTIONS = {
    pulp.LpStatusInfeasible: Assertion.INFEASIBLE,
    pulp.LpStatusUnbounded: Assertion.UNBOUNDED,
}


def read(lp: Any) -> Holdings:
    # A solve leaves `__dummy`, fixed at 0, in a problem whose objective is constant.
    translation = Translation(lp, ModelBuilder, zero=lp.dummyVar)
    problem = translation.model.to_problem()
    return Holdings(problem, partial(_claim, lp, translation, problem))


def _claim(lp: Any, translation: Translation[ModelBuilder], problem: Problem) -> Claim:
    if lp.status in _ASSERTIONS:
        return asserted(HOST, _ASSERTIONS[lp.status])
    # Under any other status the values are an LP iterate, a start, or left from an earlier solve.
    if lp.status != pulp.LpStatusOptimal:
        raise no_answer(HOST, f"its status is {pulp.LpStatus.get(lp.status, lp.status)}")
    return held_claim(HOST, problem, [variable.varValue for variable in translation.columns])
