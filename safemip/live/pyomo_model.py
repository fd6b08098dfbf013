"""A Pyomo `ConcreteModel` or block. It keeps no status, so its answer is its variables' values."""

from __future__ import annotations

from functools import partial
from typing import Any

from safemip.formats.solutions import Claim
from safemip.live.held_values import held_claim
from safemip.live.holdings import Holdings
from safemip.live.pyomo_translation import Translation
from safemip.model.builder import ModelBuilder
from safemip.model.problem import Problem

HOST = "Pyomo"


def read(block: Any) -> Holdings:
    translation = Translation(block, ModelBuilder)
    problem = translation.model.to_problem()
    return Holdings(problem, partial(_claim, translation, problem))


def _claim(translation: Translation[ModelBuilder], problem: Problem) -> Claim:
    values = {column.index: source.value for source, column in translation.columns.items()}
    return held_claim(HOST, problem, [values[col] for col in range(problem.num_cols)])
