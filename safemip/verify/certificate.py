"""Checks what a certificate claims: a range for the optimum, infeasibility or unboundedness."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from flint import fmpq

from safemip.model.errors import FileError, ModelError
from safemip.runtime.files import StrPath
from safemip.verify.conditional import check_ray, read_implications
from safemip.verify.matching import match_model, match_part
from safemip.verify.orbits import read_witnesses
from safemip.verify.program import Program
from safemip.verify.rationals import natural, number
from safemip.verify.relation import Constraint
from safemip.verify.section import Progress, check_derivations
from safemip.verify.tokens import Tokens, open_tokens
from safemip.verify.verification import Rejected, Verification, accepted, brief

if TYPE_CHECKING:  # Its methods are compiled, and the checker reads only its fields.
    from safemip.model.problem import Problem
    from safemip.verify.conic.conic_program import ConicProgram

MAX_WORKERS = 256
CONFLICT_COMMENT = "% safemip conflict"
"""It opens a proof of infeasibility that states only a part of its model."""

_VERSIONS = {"VER": ("1.0", "1.1"), "UNBOUNDED": ("1",), "SYMMETRIC": ("1",), "LOGIC": ("1",)}


def verify_certificate(
    path: StrPath,
    problem: Problem | ConicProgram | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> Verification:
    """Check the certificate at `path`, and that it speaks of `problem` if one is given.

    Raises `FileError` if the file cannot be read, passes a limit or is no certificate at all.
    """
    if workers > MAX_WORKERS:
        raise ModelError(f"the number of workers is past the limit of {MAX_WORKERS}")
    with open_tokens(path) as tokens, _collector_paused():
        try:
            return _verify(tokens, problem, workers, progress)
        except Rejected as rejection:
            line, remark = rejection.place or (tokens.line, tokens.truncation)
            return Verification(False, f"line {line}: {rejection}{remark}", line=line)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The checker makes no cycles, and each search for them would walk every constraint."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _verify(
    tokens: Tokens, given: Problem | ConicProgram | None, workers: int, progress: Progress | None
) -> Verification:
    constant, is_part = None, False
    for words in tokens.comments():
        is_part = is_part or words == CONFLICT_COMMENT.split()
        if len(words) == 4 and words[:3] == ["%", "objective", "constant"]:
            with suppress(Rejected):  # Then it is a comment like any other.
                constant = number(words[3])
    if tokens.peek() == "CONIC":
        from safemip.verify.conic.conic_certificate import verify_conic

        return verify_conic(tokens, given)
    if tokens.peek() not in _VERSIONS:
        cause = f"expected VER{tokens.truncation}" if tokens.peek() else "the file is empty"
        raise FileError(tokens.path, f"not a certificate: {cause}", tokens.line or None)
    if hasattr(given, "row_cones"):
        return Verification(False, "the certificate is for another model: the model is conic")
    model = cast("Problem | None", given)
    kind = tokens.word()
    tokens.expect(*_VERSIONS[kind])
    program = Program(tokens)
    if kind == "LOGIC" or (kind == "UNBOUNDED" and tokens.peek() == "IMP"):
        program.implications = read_implications(tokens, len(program.names))
    if model is not None:
        try:
            if is_part and program.implications:
                raise Rejected("a conflict cannot have implications")
            if is_part:
                match_part(program, model)
            else:
                match_model(program, model, constant)
        except Rejected as difference:
            return Verification(False, f"the certificate is for another model: {difference}")
    if kind == "SYMMETRIC":
        program.witnesses = read_witnesses(tokens, program)
    lower = upper = None
    if kind == "UNBOUNDED":
        claim = "unbounded"
        _check_ray(tokens, program)
    else:
        tokens.expect("RTP")
        if tokens.expect("range", "infeas") == "infeas":
            if _best_value(tokens, program) is not None:
                raise Rejected("it claims infeasibility, and holds a feasible point")
            claim, best = "infeasible", None
            goal: Constraint | None = Constraint({}, 1, 1)
        else:
            lower, upper, best, goal = _read_range(tokens, program)
            claim = "optimal" if lower is not None and lower == upper else "range"
        tokens.expect("DER")
        last, assumptions = check_derivations(tokens, program, best, workers, progress)
        if goal is not None:
            _check_conclusion(last, assumptions, goal)
    tokens.comments()
    if tokens.peek() is not None:
        raise Rejected("text follows the end of the certificate")
    if is_part and claim != "infeasible":
        raise Rejected("a conflict is only a part of its model, and can prove only infeasibility")
    if model is not None:
        if (program.direction < 0) != model.maximize:
            lower, upper = (None if end is None else -end for end in (upper, lower))
        lower, upper = (None if end is None else end + model.offset for end in (lower, upper))
    return accepted(claim, lower, upper, model is not None)


def _check_ray(tokens: Tokens, program: Program) -> None:
    """A rational ray has an integral multiple, so steps along it from the point stay feasible."""
    tokens.expect("POINT")
    point = program.read_solution(tokens)
    tokens.expect("RAY")
    ray = program.read_vector(tokens)
    check_ray(program.implications, point, ray)
    for label, constraint in zip(program.labels, program.constraints, strict=True):
        if not Constraint({}, constraint.sense, 0).admits(constraint.dot(ray)):
            raise Rejected(f"the ray leaves {brief(label)}")
    if program.direction * program.objective.dot(ray) >= 0:
        raise Rejected("the ray does not improve the objective")
    tokens.expect("END")


def _read_range(
    tokens: Tokens, program: Program
) -> tuple[fmpq | None, fmpq | None, fmpq | None, Constraint | None]:
    """The two ends, the best solution's value, and what is left for the derivations to prove."""
    low, high = tokens.take(2)
    lower = None if low == "-inf" else fmpq(number(low))
    upper = None if high == "inf" else fmpq(number(high))
    dual, primal = (lower, upper) if program.direction > 0 else (upper, lower)
    best = _best_value(tokens, program)
    if primal is not None and (best is None or program.direction * (best - primal) > 0):
        raise Rejected(f"no solution reaches the claimed value {brief(primal)}")
    if dual is None:
        return lower, upper, best, None
    # The derivations cover the points better than the best solution, and this covers the rest.
    if best is not None and program.direction * (best - dual) < 0:
        raise Rejected(f"its solution of value {brief(best)} refutes the bound {brief(dual)}")
    return lower, upper, best, program.on_objective(program.direction, dual)


def _best_value(tokens: Tokens, program: Program) -> fmpq | None:
    """Check the SOL section, and return the best objective value in it."""
    tokens.expect("SOL")
    objective, values = program.objective, []
    for _ in range(natural(tokens.word())):
        tokens.word()  # its name
        point = program.read_solution(tokens)
        values.append(fmpq(objective.dot(point)) / (objective.scale * point.scale))
    return (min if program.direction > 0 else max)(values, default=None)


def _check_conclusion(last: Constraint, assumptions: frozenset[int], goal: Constraint) -> None:
    if assumptions:
        raise Rejected(f"the last constraint still rests on assumption {min(assumptions)}")
    if not (last.dominates(goal) if goal.coefs or goal.admits(0) else last.is_absurd()):
        raise Rejected("the last constraint does not give the claim")
