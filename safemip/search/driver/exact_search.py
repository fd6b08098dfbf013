"""Branch and bound on exact LPs and integer forms, which ends on every problem.

It leaves out the loose sides, splits only forms that are bounded below any value, and takes the
node with the best bound (`lattice/recession.py`). A path gets a new basis only so many times, so
the tree is finite once there is an incumbent. If the objective alone bounds some direction, a first
search without it finds a point or refutes the problem.

None of that decides an answer: every split is of an integer form, and exact LPs close the nodes.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import BASIC, Statuses
from safemip.lp.solve import LpSolution
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Point
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.bounding.exact_node import ExactNodeSolver
from safemip.search.bounding.obstacles import broken_switch, unfixed_listed
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.lattice.body import Body
from safemip.search.lattice.forms import Form, Forms
from safemip.search.lattice.hunt import Hunt
from safemip.search.lattice.recession import Recession
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor
from safemip.search.tree.node import Node
from safemip.search.tree.search_tree import Tree

MOST_REDUCED = 24
"""The most columns for which a node may get a basis of its own."""
_SPLITS_OF_A_FORM = 3
_BASES_ON_A_PATH = 200
_HUNT_WORK = 6e6


class _Guide(NamedTuple):
    forms: Forms
    age: int = 0
    """How many bases the path has had."""
    splits: tuple[Form, ...] = ()
    """Those since the last."""


class _FormNode(Node):
    """The points of its parent with `form <= value`, or `>= value` if `up`."""

    __slots__ = ("form", "guide", "start")

    def __init__(
        self, parent: Node, form: Form, up: bool, value: int, guide: _Guide, start: Statuses | None
    ) -> None:
        super().__init__(parent, -1, up, value)
        self.form, self.guide, self.start = form, guide, start

    def state_assumption(self, log: ProofLog) -> Fact:
        if self.assumption == NO_FACT and log.active:
            sign = 1 if self.up else -1
            columns, coefs = [j for j, _ in self.form], [sign * a for _, a in self.form]
            self.assumption = log.assume(columns, coefs, sign * self.value)
        return self.assumption


class ExactSearch:
    """With `seeks_any` it ignores the objective, and must not go on once there is an incumbent."""

    def __init__(
        self, cutoff: Cutoff, monitor: Monitor, recession: Recession, seeks_any: bool
    ) -> None:
        stage = cutoff.stage
        self.cutoff = cutoff
        self.tree = Tree(stage.log, monitor.closed)
        self.seeks_any = seeks_any
        self.lps = 0
        self._monitor = monitor
        self._recession = recession
        self._solver = ExactNodeSolver(cutoff, monitor.incumbent, monitor.budget)
        problem, count = stage.problem, stage.problem.num_cols
        lower, upper = (
            [None if k in recession.loose else side for k, side in enumerate(sides)]
            for sides in (problem.lower + problem.lhs, problem.upper + problem.rhs)
        )
        self._core = replace(
            problem, lower=lower[:count], upper=upper[:count], lhs=lower[count:], rhs=upper[count:]
        )
        if seeks_any:
            self._core = replace(self._core, cost=[ZERO] * count)
        self._held = problem.held_columns()
        self._scratch = self._core.copy()
        self._first = _Guide(Forms(self._scratch, *recession.endless_directions()))
        self.has_endless_forms = self._first.forms.reduced.endless > 0

    def step(self) -> None:
        """Close or split one node. Raises `LimitReached` and `RelaxationUnbounded`."""
        tree, cutoff = self.tree, self.cutoff
        self._monitor.count_node()
        cutoff.update()
        node = tree.take(cutoff.limit_above)
        assert node is not None
        if node.bound > cutoff.limit_above:
            tree.close(node, cutoff.refute(node.bound_fact), "parent_bound")
        elif (fact := self._solve(node)) is not None:
            tree.close(node, fact, "exact_lp")

    def _solve(self, node: Node) -> Fact | None:
        lp, solution = self._solver.optimise(*self._node_lp(node))
        self.lps += 1
        guide = node.guide if isinstance(node, _FormNode) else self._first
        if solution.status == Status.UNBOUNDED:
            column, floor = self._solver.split_unbounded(lp, solution, self._recession.pushed)
            self._split(node, ((column, 1),), floor, solution, guide)
            return None
        if solution.x is None:
            return lp.claim_infeasible(self.cutoff.stage.log, solution)
        if (fact := self._close(node, lp, solution)) is not None:
            return fact
        form = guide.forms.split(list(solution.x))
        if form is not None and self._needs_basis(guide, form):
            guide = _Guide(self._reduce(lp, solution), guide.age + 1)
            form = guide.forms.split(list(solution.x))
        if form is None or not self._separates(form, solution.x):
            self._offer(guide.forms.rounded(self._scratch, list(solution.x), self._monitor.budget))
            form = None
        x, integer = solution.x, self._core.integer
        form = form or tuple((j, 1) for j, value in enumerate(x) if integer[j] and value.q != 1)[:1]
        if not form and not lp.problem.is_plain:
            self._offer(x)
        if (fact := self._close(node, lp, solution)) is not None:
            return fact
        if self.seeks_any and self._monitor.incumbent.point is not None:
            return None
        if form:
            self._split(node, form, int(_value(form, x).floor()), solution, guide)
        elif split := broken_switch(lp.problem, x) or unfixed_listed(lp.problem, x):
            self._split(node, ((split[0], 1),), split[1], solution, guide)
        else:
            return self._solver.close_listed(lp, solution)
        return None

    def _close(self, node: Node, lp: ProvenLp, solution: LpSolution) -> Fact | None:
        return None if self.seeks_any else self._solver.close_or_raise(node, lp, solution)

    def _separates(self, form: Form, x: Point) -> bool:
        """Whether this is an integer form that is fractional at `x`."""
        integer = self._core.integer
        return (
            all(0 <= j < len(x) and integer[j] and type(a) is int and a for j, a in form)
            and len(dict(form)) == len(form)
            and _value(form, x).q != 1
        )

    def _needs_basis(self, guide: _Guide, form: Form) -> bool:
        is_worn = guide is self._first or guide.splits.count(form) >= _SPLITS_OF_A_FORM
        return is_worn and self._core.num_cols <= MOST_REDUCED and guide.age < _BASES_ON_A_PATH

    def _reduce(self, lp: ProvenLp, solution: LpSolution) -> Forms:
        """A basis that suits this node, in which the points near its middle are tried."""
        problem, limit, budget = lp.problem.copy(), self.cutoff.limit, self._monitor.budget
        assert solution.objective is not None and solution.x is not None
        gap = None if limit is None else limit - (solution.objective - problem.offset)
        body = Body(problem, replace(solution), gap, True, budget)
        self.lps += body.lps + 6
        columns = list(compress(range(problem.num_cols), problem.integer))
        forms = Forms(problem, columns, body.reduce())
        for point in Hunt(problem, body, forms, list(solution.x)).points(_HUNT_WORK, limit, budget):
            self._offer(point)
        return forms

    def _offer(self, point: Point | None) -> None:
        """Take a point of the problem without its loose sides."""
        if point is not None:
            restored = self.cutoff.stage.restore(self._recession.pushed(point))
            self._monitor.incumbent.offer(restored, "exact_lp")
            self.cutoff.update()

    def _split(
        self, node: Node, form: Form, floor: int, solution: LpSolution, guide: _Guide
    ) -> None:
        assert solution.x is not None
        guide = guide._replace(splits=(*guide.splits[-50:], form))
        down, up = (
            _FormNode(node, form, is_up, floor + is_up, guide, solution.basis)
            for is_up in (False, True)
        )
        # The nearer side comes last, and so is taken first.
        is_up_nearer = 2 * (_value(form, solution.x) - floor) > 1
        self.tree.split_exactly((down, up) if is_up_nearer else (up, down), solution.objective)

    def _node_lp(self, node: Node) -> tuple[ProvenLp, Statuses | None]:
        """One row for each form that was split, in the order of their first splits.

        The splits of a held column are its bounds instead.
        """
        start = node.start if isinstance(node, _FormNode) else None
        path, log = [], self.cutoff.stage.log
        while isinstance(node, _FormNode):
            path.append(node)
            assert node.parent is not None
            node = node.parent
        ends: dict[Form, dict[bool, _FormNode]] = {}
        core, facts = self._core, self.cutoff.stage.facts
        bounds = {True: list(core.lower), False: list(core.upper)}
        reasons = {True: list(facts.lower), False: list(facts.upper)}
        for split in reversed(path):
            (column, factor), *others = split.form
            if column in self._held and factor == 1 and not others:
                bounds[split.up][column] = fmpq(split.value)
                reasons[split.up][column] = split.state_assumption(log)
            else:
                ends.setdefault(split.form, {})[split.up] = split
        sides, proofs = {}, {}
        for up in (True, False):
            splits = [pair.get(up) for pair in ends.values()]
            sides[up] = [None if one is None else fmpq(one.value) for one in splits]
            proofs[up] = [NO_FACT if one is None else one.state_assumption(log) for one in splits]
        problem = replace(
            core,
            lower=bounds[True],
            upper=bounds[False],
            row_cols=core.row_cols + [[j for j, _ in form] for form in ends],
            row_coefs=core.row_coefs + [[fmpq(a) for _, a in form] for form in ends],
            lhs=core.lhs + sides[True],
            rhs=core.rhs + sides[False],
        )
        if start is not None:  # It lacks a new form's row, or has those of lazy rows.
            start = np.append(start, np.int8(BASIC))[: problem.num_cols + problem.num_rows]
        proven = Facts(
            reasons[True], reasons[False], facts.lhs + proofs[True], facts.rhs + proofs[False]
        )
        return ProvenLp(problem, proven), start


def _value(form: Form, x: Point) -> fmpq:
    return sum((a * x[j] for j, a in form), ZERO)
