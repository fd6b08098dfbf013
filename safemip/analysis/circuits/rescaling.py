"""A model rescaled by powers of two to lower its circuit imbalance. Its optimum is the same."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from safemip.analysis.circuits.imbalance import Imbalance, estimate_imbalance
from safemip.analysis.figures import exact_json
from safemip.formats.models import write_problem
from safemip.formats.sink import write_lines
from safemip.model.errors import ModelError
from safemip.model.float_state import standard_floats
from safemip.model.logic.census import count_logic
from safemip.model.logic.conditions import Condition, Extremum, Indicator, Piecewise, Semi
from safemip.model.problem import Problem
from safemip.model.scalars import exact, public
from safemip.runtime.budget import Budget
from safemip.runtime.files import StrPath, check_writable


@dataclass(frozen=True)
class Rescaling:
    """A column's original value, and a row's original dual, is its factor times the scaled one."""

    problem: Problem
    column_factors: dict[str, Fraction]
    row_factors: dict[str, Fraction]
    imbalance: Imbalance

    def original_point(self, scaled: Mapping[str, Any]) -> dict[str, Fraction]:
        """Map a solution of the scaled model back."""
        factors = self.column_factors
        scaled = dict(scaled)  # A pandas Series would give its values for its labels.
        for name in scaled:
            if name not in factors:
                raise ModelError(f"the model has no column {name!r}")
        return {name: public(exact(factors[name]) * exact(x)) for name, x in scaled.items()}

    def to_json(self) -> dict[str, Any]:
        return {
            "column_factors": {name: exact_json(f) for name, f in self.column_factors.items()},
            "row_factors": {name: exact_json(f) for name, f in self.row_factors.items()},
            "imbalance": self.imbalance.to_json(),
            "dropped_from_estimate": count_logic(self.problem),
        }

    def write(self, path: StrPath) -> None:
        """Write the model, and beside it the factors as JSON."""
        check_writable(factors_path(path))
        write_problem(self.problem, path)
        write_lines(factors_path(path), [json.dumps(self.to_json(), indent=1)])


def factors_path(model_path: StrPath) -> str:
    return os.fspath(model_path) + ".factors.json"


@standard_floats()
def scale_problem(problem: Problem, budget: Budget | None = None) -> Rescaling:
    """Rescale the continuous columns and the rows. Raises `LimitReached`."""
    # The columns of an extremum are compared with each other, so they stay as integers do.
    compared = {j for one in problem.logic if isinstance(one, Extremum) for j in one.columns()}
    kept = [integer or j in compared for j, integer in enumerate(problem.integer)]
    linear = replace(problem, integer=kept, logic=())
    imbalance = estimate_imbalance(linear, budget or Budget(), applicable=True)
    exponents = [round(log) for log in imbalance.log2_factors]
    cols = [fmpq(2) ** exponent for exponent in exponents[: problem.num_cols]]
    rows, row_coefs = [], []
    for i, (indices, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        scaled = [a * cols[j] for j, a in zip(indices, coefs, strict=True)]
        # Dividing a row by its slack's factor keeps that slack's coefficient one. An equation has
        # no slack, and gets back the mean size that it had.
        exponent = exponents[problem.num_cols + i]
        if problem.lhs[i] == problem.rhs[i] and scaled:
            exponent = round(sum(exponents[j] for j in indices) / len(indices))
        rows.append(fmpq(2) ** -exponent)
        row_coefs.append([a * rows[i] for a in scaled])
    inverses = [1 / factor for factor in cols]
    scaled_problem = replace(
        problem,
        cost=_times(problem.cost, cols),
        lower=_times(problem.lower, inverses),
        upper=_times(problem.upper, inverses),
        row_coefs=row_coefs,
        lhs=_times(problem.lhs, rows),
        rhs=_times(problem.rhs, rows),
        logic=tuple(_in_new_units(condition, cols) for condition in problem.logic),
    )
    return Rescaling(
        scaled_problem,
        dict(zip(problem.col_names, map(public, cols), strict=False)),
        dict(zip(problem.row_names, map(public, rows), strict=False)),
        imbalance,
    )


def _in_new_units(old: Condition, factors: list[fmpq]) -> Condition:
    """A set only asks what is zero, and the columns of an extremum have the factor one."""
    if isinstance(old, Indicator):
        coefs = _times(old.row.coefs, [factors[j] for j in old.row.cols])
        return replace(old, row=old.row._replace(coefs=coefs))
    if isinstance(old, Semi):
        return Semi(old.column, *_times([old.lower, old.upper], [1 / factors[old.column]] * 2))
    if isinstance(old, Piecewise):
        across, up = factors[old.argument], factors[old.result]
        return replace(old, points=[(x / across, y / up) for x, y in old.points])
    return old


def _times(values: list, factors: list[fmpq]) -> list:
    return [value and value * factor for value, factor in zip(values, factors, strict=True)]
