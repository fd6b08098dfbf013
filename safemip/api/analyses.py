"""`safemip.bounds`, `analyze` and `scale`. With integers or logic they concern the relaxation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from safemip.analysis import (
    Analysis,
    Enclosure,
    Rescaling,
    analyze_problem,
    enclose_optimum,
    scale_problem,
)
from safemip.api.arguments import (
    FilePath,
    ModelSource,
    as_any_problem,
    as_budget,
    as_output,
    as_problem,
    is_path,
    nonnegative,
)
from safemip.api.model import Model
from safemip.api.reporting import warn
from safemip.conic.any_bounds import check_options
from safemip.model.errors import ModelError
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.model.scalars import Number, describe, flag
from safemip.runtime.budget import LimitReached


def bounds(
    model: ModelSource,
    *,
    radius: Number | None = None,
    intervals: FilePath | Iterable[Sequence[Any]] | None = None,
    time_limit: Number | None = None,
    certificate: FilePath | None = None,
) -> Enclosure:
    """Rigorous bounds on the optimum of an LP or a conic program, also if its data are uncertain.

    Args:
        model: A `Model`, the path of a model file, a CVXPY problem or another library's model.
        radius: Every datum may vary by this relative amount.
        intervals: Ranges for single data, as a CSV file or as tuples of its five fields
            `(kind, row, column, lower, upper)`. Not for a conic program.
        time_limit: Seconds of wall time, after which the status is `unknown`.
        certificate: Where to write the proof of a conic program's bounds.
    """
    budget = as_budget(time_limit)
    spread = None if radius is None else nonnegative(radius, "radius")
    if not (intervals is None or is_path(intervals) or isinstance(intervals, Iterable)):
        raise ModelError(f"intervals must be a path or tuples, not {describe(intervals)}")
    proof = as_output(certificate, "certificate", model)
    try:
        problem = as_any_problem(model, spread, budget)
    except LimitReached as limit:
        return Enclosure(reasons=[f"stopped early: {limit.status}"], method="conic")
    check_options(not isinstance(problem, Problem), intervals, proof)
    if isinstance(problem, Problem):
        return enclose_optimum(problem, spread, intervals, budget, warn)
    from safemip.conic.conic_bounds import Inquest

    inquest = Inquest(problem, spread or ZERO)
    inquest.run(budget)
    if proof is not None:
        inquest.certify(proof, warn)
    return inquest.enclosure()


def analyze(
    model: ModelSource,
    *,
    face: bool = False,
    condition: bool = False,
    imbalance: bool = False,
    time_limit: Number | None = None,
) -> Analysis:
    """A model's size, ranges and numerical hazards, and the analyses that are asked for.

    Args:
        model: A `Model`, the path of a model file, or another library's model.
        face: Find which variables and slacks are off their bounds in some optimal solution.
        condition: Enclose the distances to infeasibility and the condition number.
        imbalance: Estimate the circuit imbalance before and after the best rescaling.
        time_limit: Seconds of wall time. A part that is not reached by then is `None`.
    """
    budget = as_budget(time_limit)
    parts = flag(face, "face"), flag(condition, "condition"), flag(imbalance, "imbalance")
    return analyze_problem(as_problem(model), *parts, budget)


@dataclass(frozen=True)
class Scaled(Rescaling):
    """A rescaled `model`, with the factors that lead back to the original."""

    model: Model

    def __repr__(self) -> str:
        return f"<Scaled {self.model!r}>"


def scale(model: ModelSource, out: FilePath | None = None) -> Scaled:
    """Rescale by powers of two to lower the circuit imbalance. The optimum stays the same.

    Args:
        model: A `Model`, the path of a model file, or another library's model. It is not changed.
        out: Where to write the scaled model, with its factors beside it.
    """
    path = as_output(out, "out", model)
    rescaling = scale_problem(as_problem(model))
    if path is not None:
        rescaling.write(path)
    return Scaled(**vars(rescaling), model=Model.from_problem(rescaling.problem))
