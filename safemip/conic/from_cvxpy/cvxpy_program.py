"""Walks the expression trees of a CVXPY problem, without recursion, and builds its program."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

import cvxpy
import numpy as np
from flint import fmpq
from scipy import sparse

from safemip.conic.from_cvxpy import affine_forms as af
from safemip.conic.from_cvxpy import cvxpy_leaves as leaves
from safemip.conic.from_cvxpy.affine_atoms import AFFINE_ATOMS, COPYING_ATOMS
from safemip.conic.from_cvxpy.cone_builder import check_size
from safemip.conic.from_cvxpy.convex_atoms import CONVEX_ATOMS
from safemip.conic.from_cvxpy.cvxpy_constraints import CONSTRAINTS
from safemip.conic.from_cvxpy.epigraphs import Epigraphs
from safemip.conic.from_cvxpy.matrix_atoms import MATRIX_ATOMS
from safemip.conic.from_cvxpy.signs_of_rounding import rounding_warnings
from safemip.conic.from_cvxpy.uncertain_data import within
from safemip.formats.source import Warn
from safemip.model.errors import ModelError
from safemip.model.float_state import standard_floats
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import MAX_ENTRIES, triangle
from safemip.verify.conic.conic_program import ConicProgram

_NONLINEAR = CONVEX_ATOMS | MATRIX_ATOMS
_SENSES = ("Minimize", "Maximize")
_SUPPORTED = {"Variable", "Constant", *_SENSES, *AFFINE_ATOMS, *_NONLINEAR, *CONSTRAINTS}
_TAKE_INFINITY = {"Variable", "Inequality", *COPYING_ATOMS}
_CONES = {
    "the exponential cone": "ExpCone exp log log1p entr kl_div rel_entr logistic log_sum_exp xexp "
    "log_det von_neumann_entr quantum_rel_entr",
    "a power cone": "PowCone3D PowConeND PowCone3DApprox",
}


class _Step(NamedTuple):
    node: Any
    kind: str
    operands: list[Any]
    place: str


def translate(
    problem: cvxpy.Problem,
    warn: Warn,
    caution: Warn | None = None,
    radius: fmpq | None = None,
    budget: Budget | None = None,
) -> ConicProgram:
    """The program that is exactly `problem`, or `ModelError`. Each message is given once.

    `warn` hears of what an atom implies, and of numbers that look rounded unless `caution` does.
    A `radius` only refuses more: the problems whose data it would not cover in the program.
    """
    if _kind(problem) != "Problem":
        raise ModelError(
            f"{_kind(problem)} may mean more than its objective and constraints: "
            "if it does not, pass cvxpy.Problem(problem.objective, problem.constraints)"
        )
    remarks: list[str] = []
    with standard_floats(), within(radius):
        builder, steps = Epigraphs(remarks.append), _steps(problem)
        objective = _evaluate(builder, steps, problem.objective, budget or Budget())
        program = builder.program(objective, _kind(problem.objective) == "Maximize")
        doubts = list(rounding_warnings([(step.node, step.kind) for step in steps]))
    for messages, tell in ((remarks, warn), (doubts, caution or warn)):
        for message in dict.fromkeys(messages):
            tell(message)
    return program


def _kind(node: Any) -> str:
    """The name of CVXPY's class. Another package's subclass may mean anything, so matches none."""
    module, name = type(node).__module__, type(node).__name__
    if not module.startswith("cvxpy."):
        return f"{module}.{name}"
    return "Constant" if name in ("Parameter", "CallbackParam") else name


def _operands(node: Any, kind: str) -> list[Any]:
    if kind == "Variable":
        # The attribute only says that there are bounds: they may have been replaced since.
        given = node.attributes.get("bounds") and node.bounds
        bounds = zip(given or (), (-math.inf, math.inf), strict=False)
        return [cvxpy.Constant.cast_to_const(end if b is None else b) for b, end in bounds]
    if kind in ("huber", "HuberAtom"):
        return [*node.args, node.M]
    if kind in ("trace", "Trace") and _kind(node.args[0]) == "MulExpression":
        factors = node.args[0].args
        return factors if factors[0].ndim == factors[1].ndim == 2 else node.args
    return node.args


def _steps(problem: cvxpy.Problem) -> list[_Step]:
    """Each node after its operands. What is unknown or too large is refused before any work."""
    roots = [(f"constraint {k}", node) for k, node in enumerate(problem.constraints)]
    steps: list[_Step] = []
    seen, variables, columns, entries = set(), set(), 0, 0
    for place, root in [("the objective", problem.objective), *roots]:
        stack: list[Any] = [root]
        while stack:
            node = stack.pop()
            if isinstance(node, _Step):
                steps.append(node)
            elif id(node) not in seen:
                seen.add(id(node))
                kind = _kind(node)
                if kind not in _SUPPORTED:
                    cones = [f": it needs {c}" for c in _CONES if kind in _CONES[c].split()]
                    raise ModelError(f"{kind} in {place} is not supported{''.join(cones)}")
                operands = _operands(node, kind)
                stack += [_Step(node, kind, operands, place), *reversed(operands)]
                if kind == "Variable":
                    if node.id in variables:
                        raise ModelError(
                            f"{node.name()} has the id of another variable, as can happen after "
                            "unpickling: build the problem in one process"
                        )
                    variables.add(node.id)
                    columns += leaves.least_columns(node)
                elif kind == "PSD":
                    entries += math.prod(node.args[0].shape[:-2]) * triangle(node.args[0].shape[-1])
                elif kind in CONSTRAINTS:
                    entries += node.size
                for operand in operands:
                    if not (kind == "MulExpression" and _kind(operand) == "Constant"):
                        size = math.prod(operand.shape)
                        check_size(size, "entries in one expression", 2 * MAX_ENTRIES)
    check_size(columns, "columns")
    check_size(entries, "rows", MAX_ENTRIES + columns)  # Some may become column cones.
    return steps


def _evaluate(builder: Epigraphs, steps: list[_Step], objective: Any, budget: Budget) -> af.Form:
    uses = Counter(id(operand) for step in steps for operand in step.operands)
    values: dict[int, Any] = {}
    infinite: set[int] = set()
    for node, kind, operands, place in steps:
        budget.check()
        keys = [id(operand) for operand in operands]
        args = [values[key] for key in keys]
        has_infinity = not infinite.isdisjoint(keys)
        try:
            if has_infinity and kind not in _TAKE_INFINITY:
                raise ModelError("only a bound or the side of an inequality can be infinite")
            if kind == "Constant":
                value = leaves.leaf_value(node)
                if np.isinf(value.tocoo().data if sparse.issparse(value) else value).any():
                    infinite.add(id(node))
                value = value if sparse.issparse(value) else leaves.read_numbers(value, True)
            else:
                if kind != "MulExpression":
                    args = [leaves.read_numbers(arg, True) for arg in args]
                value = _apply(builder, node, kind, args)
        except ModelError as error:
            where = place if node is objective or kind in CONSTRAINTS else f"{kind} in {place}"
            raise ModelError(f"{where}: {error}") from None
        if has_infinity and kind in COPYING_ATOMS and any(leaves.INFINITY in f for f in value.flat):
            infinite.add(id(node))
        values[id(node)] = value
        for key in keys:
            uses[key] -= 1
            if not uses[key]:
                del values[key]
    return values[id(objective)]


def _apply(builder: Epigraphs, node: Any, kind: str, args: list[Any]) -> Any:
    if kind in CONSTRAINTS:
        return CONSTRAINTS[kind](builder, node, *args)
    if kind in _SENSES:
        (builder.need_convex if kind == "Minimize" else builder.need_concave)(args[0].flat)
        return args[0].item()
    if kind == "Variable":
        return leaves.read_variable(builder, node, *args)
    if kind in ("cumsum", "cummax") and np.size(node.axis) != 1:
        raise ModelError("give one axis")
    if kind in AFFINE_ATOMS:
        forms = AFFINE_ATOMS[kind](node, *args)
    else:
        forms = _NONLINEAR[kind](builder, node, *args)
        has_variables = not all(af.is_constant(form) for arg in args for form in arg.flat)
        if not has_variables and not all(map(af.is_constant, forms.flat)):
            raise ModelError(
                "the value of this constant is undefined, or not known to be rational: "
                "give a number in its place"
            )
    is_other = forms.ndim > 1 and forms.squeeze().shape != tuple(n for n in node.shape if n != 1)
    if is_other or forms.size != math.prod(node.shape):
        raise ModelError(f"CVXPY gives this the shape {node.shape}, and NumPy {forms.shape}")
    return forms.reshape(node.shape)
