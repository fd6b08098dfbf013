"""Which library an object belongs to. No library, and no reader, is imported to find out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

from safemip.model.errors import ModelError
from safemip.model.float_state import standard_floats

if TYPE_CHECKING:
    from safemip.formats.solutions import Claim
    from safemip.model.problem import Problem

LiveModel: TypeAlias = Any
"""A model object of another library, whose class cannot be named without importing it."""

# By package and class, since the libraries move their classes between private modules.
_READERS = {
    ("gurobipy", "Model"): "gurobi_model",
    ("cplex", "Cplex"): "cplex_model",
    ("docplex", "Model"): "docplex_model",
    ("highspy", "Highs"): "highs_model",
    ("highspy", "_Highs"): "highs_model",
    ("pyscipopt", "Model"): "scip_model",
    ("pulp", "LpProblem"): "pulp_model",
    ("pyomo", "BlockData"): "pyomo_model",
    ("pyomo", "IBlock"): "pyomo_model",  # To be refused by name.
}


def is_live(source: object) -> bool:
    return _reader(source) is not None


def live_problem(model: LiveModel) -> Problem:
    """The exact data of `model`."""
    with _reading(model) as holdings:
        return holdings.problem


def live_answer(model: LiveModel) -> tuple[Problem, Claim]:
    """The exact data of `model`, and the answer that it holds."""
    with _reading(model) as holdings:
        return holdings.problem, holdings.claim()


@contextmanager
def _reading(model: LiveModel) -> Iterator[Any]:
    reader = import_module(f"safemip.live.{_reader(model)}")
    try:
        with standard_floats():  # Under flush-to-zero, 1e-310 would compare equal to 0.
            yield reader.read(model)
    except Exception as error:
        if not any(_package(type(error)) == package for package, _ in _READERS):
            raise
        raise ModelError(f"the {reader.HOST} model cannot be read: {error}") from error


def _reader(source: object) -> str | None:
    keys = ((_package(kind), kind.__name__) for kind in type(source).__mro__)
    return next((_READERS[key] for key in keys if key in _READERS), None)


def _package(kind: type) -> str:
    return str(kind.__module__).partition(".")[0]
