"""Checks of the arguments that the public functions share. Each error names its argument."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from flint import fmpq

from safemip.api.reporting import caution, warn
from safemip.conic.any_bounds import is_cvxpy
from safemip.conic.reading.any_model import read_any
from safemip.formats import Particulars, read_problem
from safemip.live.recognition import LiveModel, is_live, live_problem
from safemip.model.builder import ModelBuilder
from safemip.model.errors import FileError, ModelError, RoundedDataWarning
from safemip.model.labelled import aligned, own_labels
from safemip.model.matrices import dense, vector
from safemip.model.numbers import nearest_double
from safemip.model.problem import Problem
from safemip.model.scalars import Number, describe, exact, upper_limit
from safemip.runtime.budget import Budget
from safemip.runtime.files import check_writable

if TYPE_CHECKING:
    from safemip.verify.conic.conic_program import ConicProgram

FilePath: TypeAlias = str | os.PathLike[str]
ModelSource: TypeAlias = ModelBuilder | FilePath | LiveModel

LIVE_MODELS = "a model of gurobipy, cplex, docplex, highspy, pyscipopt, PuLP or Pyomo"


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def as_path(value: Any, name: str) -> Path:
    if not is_path(value) or not os.fspath(value):
        raise ModelError(f"{name} must be a path, not {describe(value)}")
    return Path(os.fsdecode(value))


def as_output(value: Any, name: str, *others: object) -> Path | None:
    """A path that can be written and is none of the call's `others`, before work is spent on it."""
    if value is None:
        return None
    path = as_path(value, name)
    for other in filter(is_path, others):
        if os.path.realpath(as_path(other, name)) == os.path.realpath(path):
            raise FileError(path, f"{name} would overwrite another file of the same call")
    check_writable(path)
    return path


def as_problem(
    source: ModelSource,
    verbose: bool = False,
    budget: Budget | None = None,
    particulars: Particulars | None = None,
) -> Problem:
    """The data of a model, a live model or a file. What a reader had to assume is a warning."""
    if isinstance(source, ModelBuilder):
        return source.to_problem()
    if is_live(source):
        return live_problem(source)
    if not is_path(source):
        raise ModelError(
            f"model must be a Model or a path, or {LIVE_MODELS}, not {describe(source)}"
        )
    return read_problem(
        as_path(source, "model"), partial(warn, verbose=verbose), budget, particulars
    )


def as_any_problem(
    source: ModelSource, radius: fmpq | None = None, budget: Budget | None = None
) -> Problem | ConicProgram:
    """Like `as_problem`, and it also takes a conic file or a CVXPY problem.

    The radius and the budget are for the translation of the latter.
    """
    if is_cvxpy(source):
        from safemip.conic.from_cvxpy.cvxpy_program import translate

        doubt = partial(caution, category=RoundedDataWarning)
        return translate(cast(Any, source), warn, doubt, radius, budget)
    return read_any(as_path(source, "model"), warn) if is_path(source) else as_problem(source)


def as_model(
    source: ModelSource,
    verbose: bool = False,
    budget: Budget | None = None,
    particulars: Particulars | None = None,
) -> ModelBuilder:
    if isinstance(source, ModelBuilder):
        return source
    return ModelBuilder.from_problem(as_problem(source, verbose, budget, particulars))


def as_budget(time_limit: Number | None) -> Budget:
    """A clock that starts now. `None` and infinity are no limit."""
    if time_limit is None:
        return Budget()
    try:
        unlimited = upper_limit(time_limit) is None
    except ModelError:
        unlimited = False
    return Budget(None if unlimited else nearest_double(nonnegative(time_limit, "time_limit")))


def nonnegative(value: Any, name: str) -> fmpq:
    complaint = f"{name} must be a number that is at least 0, not {describe(value)}"
    try:
        number = exact(value)
    except ModelError:
        raise ModelError(complaint) from None
    if number < 0 or isinstance(value, bool):
        raise ModelError(complaint)
    return number


def count(value: Any, name: str, least: int) -> int:
    if type(value) is int and value >= least:
        return value
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise ModelError(
            f"{name} must be a whole number that is at least {least}, not {describe(value)}"
        )
    return int(value)


def column_values(model: ModelBuilder, values: Any, name: str) -> dict[int, fmpq]:
    """Values by column, from a mapping or a Series by variable or name, or one value for each."""
    size = len(model._variables)
    labels = own_labels(values) if getattr(values, "ndim", 0) == 1 else None
    if labels is not None and not all(isinstance(label, Integral) for label in labels):
        if len(set(labels)) < len(labels):
            raise ModelError(f"{name} has a label twice")
        values = dict(zip(labels, dense(values, name), strict=True))
    if isinstance(values, Mapping):
        try:
            return {model._own(key).index: exact(value) for key, value in values.items()}
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None
    if dense(values, name).shape != (size,):
        raise ModelError(
            f"{name} must be a path, a Result, a mapping from variables or their names to values, "
            f"or a sequence of {size} values"
        )
    values = aligned(values, name, range(size), required=True)
    return dict(enumerate(vector(values, size, exact, name)))
