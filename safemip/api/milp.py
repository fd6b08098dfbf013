"""`safemip.milp`, with the arguments and the result of `scipy.optimize.milp`.

Errors begin as SciPy's do, since programs match on them. No argument is cast to doubles, and
as in SciPy each goes by position, whatever labels it has.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from safemip.api.floats import approximate, approximate_all, approximate_bound
from safemip.api.model import Model
from safemip.api.result import Result
from safemip.api.unproven import warn_if_unproven
from safemip.model.errors import ModelError
from safemip.model.matrices import dense, is_sparse, vector
from safemip.model.outcome import Status
from safemip.model.scalars import exact, lower_limit, upper_limit

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_ENDINGS = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.GAP_LIMIT: (0, "Optimization terminated successfully."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.NODE_LIMIT: (1, "Iteration limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.INTERRUPTED: (4, "The solve was interrupted."),
}
_OPTIONS = {"disp": "verbose", "mip_rel_gap": "gap"} | {
    name: name
    for name in (
        *("time_limit", "node_limit", "start", "certificate", "certify_symmetry"),
        *("workers", "scheduler", "checkpoint", "callback", "tolerance", "snap"),
    )
}
_INTEGER, _SEMI = 1, 2  # The bits of `integrality`.

_BAD_COST = "`c` must be a one-dimensional array of finite numbers with at least one element."
_BAD_INTEGRALITY = "`integrality` must contain integers 0-3 and be broadcastable to `c.shape`."
_BAD_BOUNDS = "`bounds` must be convertible into an instance of `scipy.optimize.Bounds`."
_BAD_BOUND_VALUES = "`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c`."
_BAD_CONSTRAINTS = (
    "`constraints` (or each element within `constraints`) must be convertible into an instance of "
    "`scipy.optimize.LinearConstraint`."
)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise `c @ x` exactly, with the arguments of `scipy.optimize.milp`.

    `scipy.optimize.LinearConstraint` rounds its data to doubles, so give `Fraction`s and large
    integers in a tuple `(A, lb, ub)`. Beside SciPy's options, `tolerance`, `snap`, `start`,
    `certificate`, `certify_symmetry`, `workers`, `scheduler`, `checkpoint` and `callback` are as in
    `safemip.solve`.

    Returns:
        SciPy's `OptimizeResult`, in floats. Its extra field `exact` is the `safemip.Result`.
    """
    try:
        from scipy.optimize import OptimizeResult
    except ImportError as error:
        raise ImportError("safemip.milp needs SciPy: pip install 'safemip[scipy]'") from error

    cost = _cost(c)
    kinds = _kinds(integrality, len(cost))
    lower, upper = _column_bounds(bounds, len(cost))
    integer = [bool(kind & _INTEGER) for kind in kinds]
    model = Model.from_matrices(cost, lb=lower, ub=upper, integer=integer)
    for variable, kind in zip(model.variables, kinds, strict=True):
        if kind & _SEMI:
            variable.semicontinuous = True
    for block in _blocks(constraints):
        _add_block(model, len(cost), *block)
    result = model.solve(**_solve_options(options or {}))
    fields = _fields(result)
    if fields["success"]:
        warn_if_unproven(result, "success is True")
    return OptimizeResult(fields)


@contextmanager
def _explained(message: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ModelError(f"{message} ({error})") from error


def _cost(c: Any) -> list[Any]:
    if is_sparse(c):
        raise ModelError("`c` must be a dense array.")
    with _explained(_BAD_COST):
        array = np.atleast_1d(dense(c, "c"))
        if array.ndim != 1 or not array.size:
            raise ModelError(f"c has shape {array.shape}")
        return vector(array, array.size, exact, "c")


def _kinds(integrality: Any, size: int) -> list[int]:
    if is_sparse(integrality):
        raise ModelError("`integrality` must be a dense array.")
    with _explained(_BAD_INTEGRALITY):
        kinds = vector(0 if integrality is None else integrality, size, exact, "integrality")
    if any(kind not in (0, 1, 2, 3) for kind in kinds):
        raise ModelError(_BAD_INTEGRALITY)
    return list(map(int, kinds))


def _column_bounds(bounds: Any, size: int) -> tuple[Any, Any]:
    from scipy.optimize import Bounds

    if bounds is None:
        return 0, None
    if isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    else:
        with _explained(_BAD_BOUNDS):
            bounds = tuple(bounds)
            Bounds(*bounds)  # Only for its checks of shape: it may round what it holds.
        lower, upper = (*bounds, None, None)[:2]
    with _explained(_BAD_BOUND_VALUES):
        return vector(lower, size, lower_limit, "lb"), vector(upper, size, upper_limit, "ub")


def _blocks(constraints: Any) -> list[tuple[Any, Any, Any]]:
    """`(A, lb, ub)` for each of: one `LinearConstraint`, one tuple, or a sequence of either."""
    from scipy.optimize import LinearConstraint

    if constraints is None:
        return []
    if isinstance(constraints, LinearConstraint) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    items = list(constraints)
    if len(items) == 3 and all(map(_is_side, items[1:])):
        items = [items]
    blocks = []
    for item in items:
        if isinstance(item, LinearConstraint):
            blocks.append((item.A, item.lb, item.ub))
        elif isinstance(item, (tuple, list)) and 1 <= len(item) <= 4:
            matrix, lower, upper = [*item, None, None][:3]
            blocks.append((matrix, lower, upper))
        else:
            raise ModelError(_BAD_CONSTRAINTS)
    return blocks


def _is_side(value: Any) -> bool:
    """Whether `value` is a number or a vector of them, rather than another constraint."""
    try:
        array = dense(value, "side")
        entries = array.ravel().tolist() if array.dtype == object else ()
        for entry in entries:
            if entry not in (None, np.inf, -np.inf):
                exact(entry)
    except ValueError:
        return False
    return array.ndim <= 1 and not is_sparse(value)


def _add_block(model: Model, size: int, matrix: Any, lower: Any, upper: Any) -> None:
    with _explained(_BAD_CONSTRAINTS):
        if is_sparse(lower) or is_sparse(upper):
            raise ModelError("the limits must be dense")
        if not is_sparse(matrix):
            matrix = np.atleast_2d(dense(matrix, "A"))
    if matrix.shape[-1] != size:
        raise ModelError("The shape of `A` must be (len(b_l), len(c)).")
    with _explained(_BAD_CONSTRAINTS):
        lower = dense(-np.inf if lower is None else lower, "lb")
        model.add_matrix_constraints(matrix, lb=lower, ub=dense(upper, "ub"))


def _solve_options(options: Mapping[str, Any]) -> dict[str, Any]:
    # Presolve is exact, so turning it off could change nothing but the time.
    if unknown := options.keys() - _OPTIONS.keys() - {"presolve"}:
        message = f"Unrecognized options detected: {unknown}. safemip ignores them."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    given = {name: value for name, value in options.items() if value is not None}
    return {_OPTIONS[name]: value for name, value in given.items() if name in _OPTIONS}


def _fields(result: Result) -> dict[str, Any]:
    status, message = _ENDINGS[result.status]
    fields: dict[str, Any] = {
        "status": status,
        "message": f"{message} (safemip status: {result.status})",
        "success": status == 0,
        **dict.fromkeys(("x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap")),
        "exact": result,
    }
    if result.solution is None or result.objective is None or result.status == Status.UNBOUNDED:
        return fields
    fun, bound = approximate(result.objective), approximate_bound(result, maximize=False)
    return fields | {
        "x": approximate_all(result.solution),
        "fun": fun,
        "mip_node_count": result.nodes,
        "mip_dual_bound": bound,
        "mip_gap": 0.0 if fun == bound else (fun - bound) / abs(fun) if fun else np.inf,
    }
