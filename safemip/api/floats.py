"""An exact result as the doubles that a host library expects. None of these can overflow."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from safemip.api.result import Result
from safemip.model.float_state import floats_are_standard, standard_floats
from safemip.model.numbers import double_above, double_below, nearest_double
from safemip.model.outcome import Status
from safemip.model.scalars import exact
from safemip.model.values import Values


def approximate(value: Fraction) -> float:
    """The nearest double, or an infinity."""
    if floats_are_standard():  # Asking is much the cheaper, and hosts call this for every value.
        return nearest_double(exact(value))
    with standard_floats():
        return nearest_double(exact(value))


@standard_floats()
def approximate_all(values: Values) -> np.ndarray:
    """The nearest doubles, in the model's order."""
    return np.array([nearest_double(value) for value in values._values], dtype=float)


@standard_floats()
def approximate_bound(result: Result, maximize: bool) -> float:
    """The dual bound, rounded so that it still holds. At an optimum it is just rounded."""
    if result.dual_bound is None:
        return math.inf if maximize != (result.status == Status.INFEASIBLE) else -math.inf
    if result.status == Status.OPTIMAL:
        return approximate(result.dual_bound)
    return (double_above if maximize else double_below)(exact(result.dual_bound))
