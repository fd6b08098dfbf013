"""An interior-point method in hundreds of bits, for small programs on which doubles fail.

It is Mehrotra's, with the direction of Helmberg, Kojima and Monteiro. It starts far out, since the
optimum of such a program may be huge. After one full step a side meets its equations for good.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, ctx

from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import Side
from safemip.conic.numerics.precise_blocks import CONSTANT, Block, patterns_of, terms_of
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Kind, spans
from safemip.verify.conic.conic_program import ConicProgram

_START_BITS = 160
_BITS = 896
_USUAL_SPREAD = 64
"""Data that are further from one, in bits, get more of both."""
_GOAL = 1e-14
_LEAST_SIZE = 1e-6
_USUAL_STEPS, _MOST_STEPS = 70, 500
_MOST_WORK = 2.2e8
_CALLS = 2500
"""What a block's calls into flint cost, in multiplications."""


@dataclass(frozen=True)
class Step:
    x: list[arb]
    w: list[arb]
    s: list[arb_mat]
    z: list[arb_mat]


@dataclass(frozen=True)
class Reached:
    """Where one side has ended."""

    point: Vector
    seems_feasible: bool
    bits: int
    """How many can be trusted."""
    log_ratios: Array
    """Of each entry to the other side's, in base two."""


class Allowance:
    """How many more multiplications the solves for one program may take."""

    def __init__(self) -> None:
        self.left = _MOST_WORK


def follow_precisely(
    program: ConicProgram, allowance: Allowance, budget: Budget
) -> dict[Side, Reached]:
    """The program is the primal side. Nothing is returned for one that is too large."""
    data = [*program.matrix.values(), *program.constants.values(), *program.costs.values()]
    spread = max((abs(a.p.bit_length() - a.q.bit_length()) for a in data), default=0)
    more = max(spread - _USUAL_SPREAD, 0)
    bits = _BITS + 8 * more
    work = _work_of_a_step(program) * max(1, bits**1.5 / _BITS**1.5)
    if work * _USUAL_STEPS > allowance.left or not program.columns:
        return {}
    with ctx.workprec(bits):
        path = _Path(program, arb(2) ** (_START_BITS + 2 * more))
        with suppress(ZeroDivisionError):
            for _ in range(_MOST_STEPS + more):
                budget.check()
                allowance.left -= work
                if allowance.left < 0 or not path.advance():
                    break
        return {side: path.outcome(side) for side in Side}


def _work_of_a_step(program: ConicProgram) -> int:
    unknowns, equations, work = program.columns, 0, 0
    for cone in [*program.column_cones, *program.row_cones]:
        if cone.kind is Kind.ZERO:
            equations += cone.size
        elif cone.kind is not Kind.FREE:
            count, order = (cone.size, 1) if cone.kind is Kind.NONNEGATIVE else (1, cone.size)
            own = min(unknowns, len(program.matrix) // count + order**2)
            work += count * (_CALLS + (own + 40) * order**3 + own**2 * (order**2 // 10 + 8))
    return work + (unknowns + equations) ** 3


class _Path:
    def __init__(self, program: ConicProgram, start: arb) -> None:
        self.program, terms, width = program, terms_of(program), program.columns
        self.blocks = [Block(order, pattern, terms) for order, pattern in patterns_of(program)]
        cones = spans([*program.column_cones, *program.row_cones])
        self.tied = [
            k for c, span in cones if c.kind is Kind.ZERO for k in range(span.start, span.stop)
        ]
        rows = [terms[k].get(j, 0) for k in self.tied for j in range(width)]
        self.equations = arb_mat(len(self.tied), width, rows).mid()
        self.constants = [arb(terms[k].get(CONSTANT, 0)).mid() for k in self.tied]
        self.costs = [arb(program.direction * program.costs.get(j, 0)).mid() for j in range(width)]
        self.degree = sum(block.order for block in self.blocks)
        outside = [_identity(block.order) * start for block in self.blocks]
        self.at = Step([arb(0)] * width, [arb(0)] * len(self.tied), outside, outside)
        self.feasible: set[Side] = set()
        self._short_steps = 0

    def advance(self) -> bool:
        """False at the end. Raises `ZeroDivisionError` if the precision runs out."""
        at, gap = self.at, _inner(self.at.s, self.at.z)
        value = abs(sum((c * x for c, x in zip(self.costs, at.x, strict=True)), arb(0))).mid()
        if self._short_steps > 5 or gap < _GOAL * max(value, arb(_LEAST_SIZE)):
            return False
        halves = [list(map(_inverse_root, part)) for part in (at.s, at.z)]
        direction = self._newton([(half.transpose() * half).mid() for half in halves[0]])
        predicted = direction(arb(0), None)
        lengths = _lengths(halves, predicted, 1)
        ahead = _moved(at, predicted, *lengths)
        centring = np.clip(float(_inner(ahead.s, ahead.z) / gap), 0.03, 1) ** 2
        step = direction((float(centring) * gap / self.degree).mid(), predicted)
        lengths = _lengths(halves, step, 0.7 + 0.295 * min(lengths))
        self.at = _moved(at, step, *lengths)
        self.feasible |= {side for side in Side if lengths[side] == 1}
        self._short_steps = self._short_steps + 1 if min(lengths) < 0.01 else 0
        return True

    def outcome(self, side: Side) -> Reached:
        program, at = self.program, self.at
        entries = [[arb(0)] * (program.columns + program.rows) for _ in Side]
        for k, w in zip(self.tied, at.w, strict=True):
            entries[Side.DUAL][k] = w
        for block, s, z in zip(self.blocks, at.s, at.z, strict=True):
            for i, k, entry, factor in block.pattern:
                entries[Side.PRIMAL][entry] = s[i, k] / factor
                entries[Side.DUAL][entry] += factor * z[i, k]
        logs = [np.array([_log(value) for value in part]) for part in entries]
        if side is Side.PRIMAL:
            fixed = set(self.tied)
            point = [arb(0) if j in fixed else x for j, x in enumerate(at.x)]
            return Reached(_exact(point), side in self.feasible, ctx.prec // 2, logs[0] - logs[1])
        weights = (weight for cone in program.row_cones for weight in cone.weights())
        point = [y / w for y, w in zip(entries[side][program.columns :], weights, strict=True)]
        ratios = np.roll(logs[1] - logs[0], -program.columns)
        return Reached(_exact(point), side in self.feasible, ctx.prec // 2, ratios)

    def _newton(self, s_inverses: list[arb_mat]) -> Callable[[arb, Step | None], Step]:
        """From the aim and the predicted step, to the step."""
        at, blocks, width = self.at, self.blocks, len(self.costs)
        inverse = self._inverse(s_inverses)
        misses = [(b.at(at.x) + b.constant - s).mid() for b, s in zip(blocks, at.s, strict=True)]
        sums = _times(self.equations, at.x)
        second = [-(total + f) for total, f in zip(sums, self.constants, strict=True)]
        pulls = _times(self.equations.transpose(), at.w)

        def direction(mu: arb, predicted: Step | None) -> Step:
            aims = [_identity(block.order) * mu for block in blocks]
            if predicted is not None:
                aims = [a - s * z for a, s, z in zip(aims, predicted.s, predicted.z, strict=True)]
            first = [pull - c for pull, c in zip(pulls, self.costs, strict=True)]
            for k, block in enumerate(blocks):
                for j, product in block.products(s_inverses[k] * (aims[k] - misses[k] * at.z[k])):
                    first[j] += product
            solution = inverse(first + second)
            ds = [(b.at(solution) + miss).mid() for b, miss in zip(blocks, misses, strict=True)]
            dz = [s_inverses[k] * (aims[k] - ds[k] * z) - z for k, z in enumerate(at.z)]
            dz = [((d + d.transpose()) / 2).mid() for d in dz]
            return Step(solution[:width], [-v for v in solution[width:]], ds, dz)

        return direction

    def _inverse(self, s_inverses: list[arb_mat]) -> Callable[[list[arb]], list[arb]]:
        """Of `[[H, E'], [E, 0]]`, with a trace of regularisation for dependent rows and columns."""
        width, height = len(self.costs), len(self.tied)
        beside = self.equations.tolist()
        rows = [[*[arb(0)] * width, *(equation[j] for equation in beside)] for j in range(width)]
        for block, s_inverse, z in zip(self.blocks, s_inverses, self.at.z, strict=True):
            for j, products in zip(block.columns, block.schur(s_inverse, z), strict=True):
                for k, product in zip(block.columns, products, strict=True):
                    rows[j][k] += product
        whole = arb_mat(rows + [[*equation, *[arb(0)] * height] for equation in beside]).mid()
        trace = arb(2) ** (-ctx.prec * 7 // 8)
        for k in range(width + height):
            whole[k, k] = (whole[k, k] * (1 + trace) + trace * (1 if k < width else -1)).mid()
        return lambda side: _solved(whole, arb_mat(len(side), 1, side).mid()).entries()


def _identity(order: int) -> arb_mat:
    return arb_mat(order, order, [int(i == j) for i in range(order) for j in range(order)])


def _solved(matrix: arb_mat, sides: arb_mat) -> arb_mat:
    return matrix.solve(sides, algorithm="approx")


def _times(matrix: arb_mat, values: list[arb]) -> list[arb]:
    return (matrix * arb_mat(len(values), 1, values)).mid().entries()


def _inner(left: list[arb_mat], right: list[arb_mat]) -> arb:
    return sum(((a * b).trace() for a, b in zip(left, right, strict=True)), arb(0)).mid()


def _inverse_root(matrix: arb_mat) -> arb_mat:
    """Of its Cholesky factor. Raises `ZeroDivisionError` unless it is definite."""
    rows = matrix.tolist()
    for i, row in enumerate(rows):
        for j in range(i + 1):
            rest = (row[j] - sum(a * b for a, b in zip(row[:j], rows[j], strict=False))).mid()
            if i == j and not rest > 0:
                raise ZeroDivisionError
            row[j] = (rest.sqrt() if i == j else rest / rows[j][j]).mid()
        row[i + 1 :] = [arb(0)] * (len(row) - i - 1)
    return _solved(arb_mat(rows), _identity(len(rows)))


def _lengths(halves: list[list[arb_mat]], step: Step, share: float) -> tuple[float, float]:
    """For each side, that share of the way to the boundary, and at most one."""
    least = [-share, -share]
    for side, changes in enumerate((step.s, step.z)):
        for half, change in zip(halves[side], changes, strict=True):
            relative = np.array((half * change * half.transpose()).tolist(), dtype=float)
            if not np.isfinite(relative).all():
                raise ZeroDivisionError
            least[side] = min(least[side], np.linalg.eigvalsh(relative)[0])
    return float(-share / least[0]), float(-share / least[1])


def _moved(at: Step, step: Step, primal: float, dual: float) -> Step:
    parts = zip(vars(at).values(), vars(step).values(), (primal, dual, primal, dual), strict=True)
    return Step(
        *([(a + d * t).mid() for a, d in zip(old, new, strict=True)] for old, new, t in parts)
    )


def _log(value: arb) -> int:
    mantissa, exponent = value.mid().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -4 * ctx.prec


def _exact(values: list[arb]) -> Vector:
    """What lies below the precision of the largest is dropped."""
    last = min(max(map(_log, values), default=0) - ctx.prec, 0)
    parts = ((int(m), int(e) - last) for m, e in (value.mid().man_exp() for value in values))
    return Vector([m << shift if shift >= 0 else m >> -shift for m, shift in parts], 1 << -last)
