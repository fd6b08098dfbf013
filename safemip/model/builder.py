"""A model that can be built and changed. Its state as plain data is a `Problem`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property, partial
from numbers import Integral
from typing import Any, Literal, Self, TypeVar, overload

from flint import fmpq

from safemip.model.constraint import Constraint
from safemip.model.errors import ModelError
from safemip.model.expression import (
    Expression,
    Operand,
    Variable,
    as_expression,
    from_row,
    merged,
)
from safemip.model.freezing import require_unfrozen
from safemip.model.labelled import aligned, along, key_labels, labels_of, looked_up, own_labels
from safemip.model.logic.handles import (
    IndicatorConstraint,
    LogicalConstraint,
    SosConstraint,
    ordered_set,
)
from safemip.model.logic.register import Register
from safemip.model.matrices import dense, matrix_rows, vector
from safemip.model.naming import indexed_names, new_name, unused_name
from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.model.scalars import (
    Number,
    choice,
    describe,
    exact,
    flag,
    lower_limit,
    upper_limit,
)

Key = TypeVar("Key", bound=Hashable)
Sense = Literal["minimize", "maximize"]


class ModelBuilder:
    """The variables, constraints and objective of a model. `safemip.Model` adds solving to it."""

    def __init__(self, name: str = "") -> None:
        if not isinstance(name, str):
            raise ModelError(f"a model's name must be text, not {describe(name)}")
        self.name = name
        self._variables: list[Variable] = []
        self._columns: dict[str, int] = {}
        self._constraints: dict[str, Constraint] = {}
        self._objective = as_expression(0)
        self._objective_name = "obj"
        self._maximize = False

    @cached_property
    def _logic(self) -> Register:
        """Made on first use, since an older pickle has none."""
        return Register(self)

    @property
    def variables(self) -> list[Variable]:
        """The variables, in the order in which they were added."""
        return list(self._variables)

    @property
    def constraints(self) -> list[Constraint]:
        """The linear constraints, in the order in which they were added."""
        return list(self._constraints.values())

    @property
    def logical_constraints(self) -> list[LogicalConstraint]:
        """The indicators, special ordered sets and functions, in the order of their adding."""
        return list(self._logic.named.values())

    @property
    def objective(self) -> Expression:
        """The objective. It is zero until `minimize` or `maximize` is called."""
        return self._objective

    @property
    def sense(self) -> Sense:
        """`"minimize"` or `"maximize"`."""
        return "maximize" if self._maximize else "minimize"

    def get_var(self, name: str) -> Variable:
        """The variable of this name."""
        if name not in self._columns:
            raise ModelError(f"the model has no variable named {describe(name)}")
        return self._variables[self._columns[name]]

    def get_constraint(self, name: str) -> Constraint:
        """The linear constraint of this name."""
        if name in self._logic.named:
            raise ModelError(f"{describe(name)} is no linear constraint: see logical_constraints")
        if name not in self._constraints:
            raise ModelError(f"the model has no constraint named {describe(name)}")
        return self._constraints[name]

    def add_var(
        self,
        name: str | None = None,
        lb: Number | None = 0,
        ub: Number | None = None,
        integer: bool = False,
        semicontinuous: bool = False,
    ) -> Variable:
        """Add a variable, by default continuous and nonnegative. `None` is no bound.

        A `semicontinuous` one is zero or within its bounds. With `integer` it is semi-integer.
        """
        kind = flag(integer, "integer"), flag(semicontinuous, "semicontinuous")
        return self._add_column(name, lower_limit(lb), upper_limit(ub), *kind)

    @overload
    def add_vars(
        self,
        keys: int,
        name: str | None = ...,
        lb: Any = ...,
        ub: Any = ...,
        integer: Any = ...,
        semicontinuous: Any = ...,
    ) -> list[Variable]: ...

    @overload
    def add_vars(
        self,
        keys: Iterable[Key],
        name: str | None = ...,
        lb: Any = ...,
        ub: Any = ...,
        integer: Any = ...,
        semicontinuous: Any = ...,
    ) -> dict[Key, Variable]: ...

    def add_vars(
        self,
        keys: Any,
        name: str | None = None,
        lb: Any = 0,
        ub: Any = None,
        integer: Any = False,
        semicontinuous: Any = False,
    ) -> list[Variable] | dict[Any, Variable]:
        """Add a list of `keys` variables, or a dict with one variable for each of the `keys`.

        They are named like `name_3` or `name_a_b`. Each argument from `lb` on is one value for
        all, a sequence with a value for each, or a mapping or pandas Series by the keys.
        """
        labels = key_labels(keys)
        counted, size = isinstance(keys, Integral), len(labels)
        names = None if name is None else indexed_names(name, labels, self._columns)

        def by_key(values: Any, argument: str) -> Any:
            if isinstance(values, Mapping):
                return looked_up(values, labels, argument)
            return aligned(
                values, argument, labels, names, required=not counted, may_have_spare=True
            )

        columns = zip(
            [None] * size if names is None else names,
            vector(by_key(lb, "lb"), size, lower_limit, "lb"),
            vector(by_key(ub, "ub"), size, upper_limit, "ub"),
            vector(by_key(integer, "integer"), size, _entry_flag, "integer"),
            vector(by_key(semicontinuous, "semicontinuous"), size, _entry_flag, "semicontinuous"),
            strict=True,
        )
        added = [self._add_column(*column) for column in columns]
        return added if counted else dict(zip(labels, added, strict=True))

    def add_constraint(
        self,
        constraint: Constraint | Expression | bool,
        name: str | None = None,
        *,
        lb: Number | None = None,
        ub: Number | None = None,
    ) -> Constraint:
        """Add a comparison such as `x + y <= 3`, or an expression with an `lb`, a `ub` or both."""
        if lb is not None or ub is not None:
            if not isinstance(constraint, Expression):
                raise ModelError("lb and ub go with an expression, not with a comparison")
            constraint = constraint._between(lower_limit(lb), upper_limit(ub))
        return self._add_row(self._admissible(constraint), name)

    def add_constraints(self, constraints: Iterable[Constraint | bool]) -> list[Constraint]:
        """Add each comparison of an iterable. If one is refused, none is added."""
        if not isinstance(constraints, Iterable):
            raise ModelError(f"expected an iterable of constraints, not {describe(constraints)}")
        admitted = [self._admissible(constraint) for constraint in constraints]
        if len(set(admitted)) < len(admitted):
            raise ModelError("the same constraint is given twice")
        return [self._add_row(constraint, None) for constraint in admitted]

    def add_matrix_constraints(
        self, A: Any, x: Iterable[Variable] | None = None, *, lb: Any = None, ub: Any = None
    ) -> list[Constraint]:
        """Add `lb <= A x <= ub` for a dense or SciPy sparse `A`. `x` defaults to all variables."""
        variables = list(map(self._own, self._variables if x is None else x))
        orders = [v.name for v in variables], variables, range(len(variables))
        A = along(A, "A", own_labels(x), *orders, axis=-1)
        return self._add_matrix(A, [v.index for v in variables], lb, ub)

    def _add_matrix(self, A: Any, cols: list[int], lb: Any, ub: Any) -> list[Constraint]:
        """The columns of `A` are in the order of `cols`, whatever their labels."""
        rows = matrix_rows(A, len(cols), "A")
        row_labels = own_labels(A) if getattr(A, "ndim", 2) == 2 else None
        lb = along(lb, "lb", row_labels, range(len(rows)))
        ub = along(ub, "ub", row_labels or own_labels(lb), range(len(rows)))
        if rows and lb is None and ub is None:
            raise ModelError("the rows of A need an lb, a ub or both")
        lower = vector(lb, len(rows), lower_limit, "lb")
        upper = vector(ub, len(rows), upper_limit, "ub")
        return [
            self._add_row(Constraint(self, *merged([cols[j] for j in row], coefs), low, high), None)
            for (row, coefs), low, high in zip(rows, lower, upper, strict=True)
        ]

    def add_indicator(
        self, binary: Variable | str, value: int, constraint: Constraint, name: str | None = None
    ) -> IndicatorConstraint:
        """Require `constraint` where `binary`, an integer within [0, 1], has the `value` 0 or 1.

        The constraint then belongs to the indicator, and cannot be added a second time.
        """
        require_unfrozen(self)
        indicator = IndicatorConstraint(
            self,
            self._logic.new_name(name),
            self._own(binary),
            choice(value, (0, 1), "an indicator's value"),
            self._admissible(constraint),
        )
        indicator._check()
        return self._logic.add(indicator)

    def add_sos(
        self,
        type: int,
        variables: Iterable[Variable | str],
        weights: Any = None,
        name: str | None = None,
    ) -> SosConstraint:
        """Let at most one of `variables` be nonzero, or for `type` 2 at most two neighbours.

        They stand in the order of their distinct `weights`, and by default as they are given.
        """
        require_unfrozen(self)
        type = choice(type, (1, 2), "the type of a special ordered set")
        sos = ordered_set(self, self._logic.new_name(name), type, variables, weights)
        return self._logic.add(SosConstraint(self, sos))

    def remove_constraint(self, constraint: Constraint | LogicalConstraint | str) -> None:
        """Take a constraint of any kind out of the model. A linear one may be added again."""
        if not isinstance(constraint, (Constraint, LogicalConstraint)):
            constraint = self._logic.named.get(constraint) or self.get_constraint(constraint)
        require_unfrozen(self)
        if isinstance(constraint, Constraint) and self._holds(constraint):
            del self._constraints[constraint._name or ""]
        elif self._logic.named.get(constraint._name or "") is constraint:
            self._logic.remove(constraint._name or "")
        elif isinstance(constraint, Constraint) and self._logic.indicator_of(constraint):
            raise ModelError(f"{constraint!r} belongs to an indicator: remove that instead")
        else:
            raise ModelError(f"{constraint!r} is not in this model")

    def minimize(self, objective: Operand) -> None:
        """Replace the objective by one to minimise."""
        self._set_objective(objective, maximize=False)

    def maximize(self, objective: Operand) -> None:
        """Replace the objective by one to maximise."""
        self._set_objective(objective, maximize=True)

    def copy(self) -> Self:
        """An independent model. It has variables and constraints of its own, of the same names."""
        return self.from_problem(self.to_problem())

    __copy__ = copy

    @classmethod
    def from_matrices(
        cls,
        c: Any,
        A: Any = None,
        *,
        row_lb: Any = None,
        row_ub: Any = None,
        lb: Any = 0,
        ub: Any = None,
        integer: Any = False,
        maximize: bool = False,
    ) -> Self:
        """The model that optimises `c'x` subject to `row_lb <= A x <= row_ub`, `lb <= x <= ub`."""
        costs = dense(c, "c")
        if costs.ndim != 1:
            raise ModelError(f"c must be a vector, but has shape {costs.shape}")
        model = cls()
        A = along(A, "A", own_labels(c), range(len(costs)), axis=-1)
        if (labels := own_labels(c) or own_labels(A, -1)) is not None:
            lb, ub, integer = (
                values if labels_of(values) is None else dense(along(values, name, labels), name)
                for name, values in (("lb", lb), ("ub", ub), ("integer", integer))
            )
        model.add_vars(len(costs), "x", lb, ub, integer)
        objective = from_row(model, list(range(len(costs))), vector(costs, len(costs), exact, "c"))
        model._set_objective(objective, flag(maximize, "maximize"))
        if A is not None:
            model._add_matrix(A, list(range(len(costs))), row_lb, row_ub)
        elif row_lb is not None or row_ub is not None:
            raise ModelError("row_lb and row_ub need a matrix A")
        return model

    @classmethod
    def from_problem(cls, problem: Problem) -> Self:
        """The model of the solver's own plain data."""
        model = cls(problem.name)
        for j, column in enumerate(zip(problem.lower, problem.upper, problem.integer, strict=True)):
            name = problem.col_names[j] if problem.col_names else None
            model._add_column(name, *column)
        rows = zip(problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True)
        for i, row in enumerate(rows):
            name = problem.row_names[i] if problem.row_names else None
            model._add_row(Constraint(model, *row), name)
        for condition in problem.logic:
            model._logic.load(condition)
        objective = from_row(model, list(range(problem.num_cols)), problem.cost, problem.offset)
        model._set_objective(objective, problem.maximize)
        model._objective_name = problem.objective_name
        return model

    def to_problem(self) -> Problem:
        """The model as it is now, as the solver's own plain data. Later changes leave it alone."""
        cost = [ZERO] * len(self._variables)
        entries = self._objective._entries
        for k in range(0, self._objective._size, 2):
            col, coef = entries[k], entries[k + 1]
            cost[col] = coef if cost[col] is ZERO else cost[col] + coef
        rows = self._constraints.values()
        problem = Problem(
            cost=cost,
            lower=[variable._lower for variable in self._variables],
            upper=[variable._upper for variable in self._variables],
            integer=[variable._integer for variable in self._variables],
            row_cols=[row._cols for row in rows],
            row_coefs=[row._coefs for row in rows],
            lhs=[row._lower for row in rows],
            rhs=[row._upper for row in rows],
            offset=self._objective._constant,
            maximize=self._maximize,
            col_names=list(self._columns),
            row_names=list(self._constraints),
            name=self.name,
            objective_name=unused_name(self._objective_name, self._logic.taken()),
        )
        self._logic.store(problem)
        return problem

    def __repr__(self) -> str:
        integers = sum(variable._integer for variable in self._variables)
        nonzeros = sum(len(row._cols) for row in self._constraints.values())
        logic = f", logical={len(self._logic)}" if self._logic else ""
        return (
            f"<Model{f' {self.name!r}' if self.name else ''}: {self.sense}, "
            f"variables={len(self._variables)}, integer={integers}, "
            f"constraints={len(self._constraints)}, nonzeros={nonzeros}{logic}>"
        )

    def _add_column(
        self,
        name: str | None,
        lower: fmpq | None,
        upper: fmpq | None,
        integer: bool,
        is_semi: bool = False,
    ) -> Variable:
        require_unfrozen(self)
        name = new_name(name, self._columns, "variable")
        variable = Variable(self, len(self._variables), name, lower, upper, integer)
        self._columns[name] = len(self._variables)
        self._variables.append(variable)
        if is_semi:
            self._logic.set_semi(variable.index, True)
        return variable

    def _add_row(self, constraint: Constraint, name: str | None) -> Constraint:
        require_unfrozen(self)
        taken = self._logic.taken()
        if name is None and constraint._name not in taken:
            name = constraint._name
        constraint._name = new_name(name, taken, "constraint")
        constraint._model = self
        self._constraints[constraint._name] = constraint
        return constraint

    def _set_objective(self, objective: Operand, maximize: bool) -> None:
        require_unfrozen(self)
        expression = as_expression(objective)
        self._require_own(expression)
        self._objective, self._maximize = expression, maximize

    def _holds(self, constraint: Constraint) -> bool:
        return self._constraints.get(constraint._name or "") is constraint

    def _admissible(self, constraint: object) -> Constraint:
        if not isinstance(constraint, Constraint):
            raise ModelError(_why_no_constraint(constraint))
        self._require_own(constraint)
        if self._holds(constraint):
            raise ModelError(f"{constraint!r} is already in the model")
        if constraint._name and self._logic.indicator_of(constraint):
            raise ModelError(f"{constraint!r} belongs to an indicator: write the comparison again")
        return constraint

    def _own(self, variable: Variable | str) -> Variable:
        if isinstance(variable, str):
            return self.get_var(variable)
        if not isinstance(variable, Variable):
            raise ModelError(f"expected a variable or its name, not {describe(variable)}")
        self._require_own(variable)
        return variable

    def _require_own(self, part: Expression | Constraint) -> None:
        if part._model is not None and part._model is not self:
            raise ModelError(f"{part!r} belongs to another model")


_entry_flag = partial(flag, name="each entry")


def _why_no_constraint(value: object) -> str:
    if isinstance(value, bool):
        return (
            f"expected a constraint, not {value}: the comparison has no variable in it. "
            "Unlike sum, quicksum gives an expression even when it has no terms"
        )
    if isinstance(value, Expression):
        return f"{value!r} is no constraint: compare it with <=, >= or ==, or give an lb or a ub"
    if isinstance(value, LogicalConstraint):
        return f"expected a linear constraint, not {value!r}"
    return f"expected a constraint, not {describe(value)}"
