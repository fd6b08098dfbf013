"""A PuLP problem as a safemip model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

import pulp

from safemip.live.assembly import sos_weights
from safemip.model.builder import ModelBuilder
from safemip.model.constraint import Constraint
from safemip.model.errors import ModelError
from safemip.model.expression import Expression, Variable, from_row
from safemip.model.naming import unused_name
from safemip.model.scalars import exact

Built = TypeVar("Built", bound=ModelBuilder)


class Translation(Generic[Built]):
    """`lp` as a `model` of the class `kind`, and which column or row each part became.

    The variable `zero`, which must be fixed at 0, is left out.
    """

    def __init__(self, lp: pulp.LpProblem, kind: type[Built], zero: Any = None) -> None:
        self.model = model = kind(lp.name)
        self.columns: dict[pulp.LpVariable, Variable] = {}
        self.rows: list[tuple[Any, Constraint]] = []
        self._zero = zero
        for variable in lp.variables():
            if variable is not zero:
                self._add_variable(variable)
        for name, constraint in _named_constraints(lp):
            lower, upper = constraint.getLb(), constraint.getUb()
            row = model.add_constraint(self.terms(constraint), name, lb=lower, ub=upper)
            self.rows.append((constraint, row))
        for level, sets in ((1, lp.sos1), (2, lp.sos2)):
            for key, members in sets.items():
                self._add_sos(level, key, members)
        objective = pulp.LpAffineExpression(lp.objective)
        set_objective = model.maximize if lp.sense == pulp.LpMaximize else model.minimize
        set_objective(self.terms(objective) + objective.constant)

    def terms(self, affine: Any) -> Expression:
        """An expression or a constraint over the columns, without its constant."""
        terms = [term for term in affine.items() if term[0] is not self._zero]
        cols = [self.columns[variable].index for variable, _ in terms]
        return from_row(self.model, cols, [exact(coef) for _, coef in terms])

    def _add_sos(self, kind: int, key: object, members: Any) -> None:
        """`lp.variables()` lacks one that is only in a set."""
        name = unused_name(f"sos{kind}_{key}", self.model._logic.taken())
        if not isinstance(members, Mapping) or not all(
            isinstance(variable, pulp.LpVariable) for variable in members
        ):
            raise ModelError(f"sos{kind}[{key!r}] must be a dict from variables to weights")
        for variable in members:
            if variable not in self.columns:
                self._add_variable(variable)
        weights = sos_weights(kind, map(exact, members.values()))
        self.model.add_sos(kind, [self.columns[variable] for variable in members], weights, name)

    def _add_variable(self, variable: pulp.LpVariable) -> None:
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
            raise ModelError(f"the category {variable.cat!r} of {variable} is not supported")
        self.columns[variable] = self.model.add_var(
            unused_name(variable.name, self.model._columns),
            variable.lowBound,
            variable.upBound,
            integer=variable.cat == pulp.LpInteger,
        )


def _named_constraints(lp: pulp.LpProblem) -> Any:
    """Recent PuLP deprecates `constraints` as a mapping, and its list form lacks made-up names."""
    return (lp._constraints if hasattr(lp, "_constraints") else lp.constraints).items()
