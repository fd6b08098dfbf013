"""Branch and bound on exact LPs and integer forms, which ends on every problem.

It leaves out the loose sides, splits only forms that are bounded below any value, and takes the
node with the best bound (`lattice/recession.py`). A path gets a new basis only so many times, so
the tree is finite once there is an incumbent. If the objective alone bounds some direction, a first
search without it finds a point or refutes the problem.

All that holds within a region, which knows only the switches that are on and the lazy rows so far.
Where it finds a point that does not close its node, it bounds a switch's binary or a listed column,
or takes in the new rows, and a new region begins.

None of that decides an answer: every split is of an integer form, and exact LPs close the nodes.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import BASIC, Statuses
from safemip.lp.solve import LpSolution, solve_lp
from safemip.model.errors import ProofError
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.model.problem import Point
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.bounding.exact_node import ExactNodeSolver
from safemip.search.bounding.obstacles import (
    Split,
    broken_switch,
    threatened_switch,
    unfixed_listed,
)
from safemip.search.bounding.proven_lp import ProvenLp, RelaxationUnbounded
from safemip.search.bounding.staged_rows import staged_rows
from safemip.search.driver.region import Region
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
    region: Region
    forms: Forms
    lazy_rows: int = 0
    """How many the region has."""
    is_unbounded: bool = False
    """Whether the region has an improving ray that suits each of its points."""
    age: int = 0
    """How many bases the path has had in this region."""
    splits: tuple[Form, ...] = ()
    """Those since the last."""


class _FormNode(Node):
    """The points of its parent with `form <= value`, or `>= value` if `up`."""

    __slots__ = ("awaits_region", "begins_region", "form", "guide", "start")

    def __init__(
        self, parent: Node, form: Form, up: bool, value: int, guide: _Guide, start: Statuses | None
    ) -> None:
        super().__init__(parent, -1, up, value)
        self.form, self.guide, self.start = form, guide, start
        self.awaits_region = self.begins_region = False
        """If so, `form` is one column, and its split is a bound of the region."""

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
        self._lazy_rows = staged_rows(cutoff)
        self._solver = ExactNodeSolver(cutoff, monitor.incumbent, monitor.budget, self._lazy_rows)
        region = Region(ProvenLp(stage.problem, stage.facts), seeks_any, monitor.budget, recession)
        self._first = _Guide(region, region.forms)
        self.has_endless_forms = region.forms.reduced.endless > 0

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
        guide = self._guide(node)
        region, (lp, start) = guide.region, self._node_lp(node, guide.region)
        solution = solve_lp(lp.problem, self._monitor.budget, start)
        self.lps += 1
        if solution.status == Status.UNBOUNDED:
            self._stop_ray(node, guide, solution)
            return None
        if (x := solution.x) is None:
            return lp.claim_infeasible(self.cutoff.stage.log, solution)
        if (fact := self._close(node, region, lp, solution)) is not None:
            return fact
        form = guide.forms.split(list(x))
        if form is not None and self._needs_basis(guide, form):
            guide = guide._replace(
                forms=self._reduce(region, lp, solution), age=guide.age + 1, splits=()
            )
            form = guide.forms.split(list(x))
        point = None
        if form is None or not self._separates(form, x):
            integer = region.core.integer
            form = tuple((j, 1) for j, value in enumerate(x) if integer[j] and value.q != 1)[:1]
            point = (
                guide.forms.rounded(region.scratch, list(x), self._monitor.budget) if form else x
            )
            point = self._offer(region, point)
        if (fact := self._close(node, region, lp, solution)) is not None:
            return fact
        if self.seeks_any and self._monitor.incumbent.point is not None:
            return None
        if point is None or not self._leaves_region(node, guide, point, solution):
            if not form:
                raise ProofError("an exactly feasible point was lost on the way back")
            self._split(node, form, int(_value(form, x).floor()), solution, guide)
        return None

    def _guide(self, node: Node) -> _Guide:
        if not isinstance(node, _FormNode):
            return self._first
        if node.awaits_region:
            node.awaits_region = False
            log, region = self.cutoff.stage.log, node.guide.region
            lp = region.bounded(node.form[0][0], node.up, node.value, node.state_assumption(log))
            self._renew(node, node.guide, lp.switched(log))
        return node.guide

    def _renew(self, node: Node, guide: _Guide, lp: ProvenLp) -> None:
        """Give `node` the region of `lp`, with the lazy rows that have come since."""
        rows = [] if self._lazy_rows is None else self._lazy_rows.all()
        lp, is_level = lp.with_rows(rows[guide.lazy_rows :]), self.seeks_any or guide.is_unbounded
        region = Region(lp, is_level, self._monitor.budget)
        guide = _Guide(region, region.forms, len(rows), guide.is_unbounded)
        self.lps += 2
        if isinstance(node, _FormNode):
            node.guide, node.start = guide, None
        else:
            self._first = guide

    def _leaves_region(self, node: Node, guide: _Guide, point: Point, solution: LpSolution) -> bool:
        """Go on in new regions, if this point of the old one shows why the node is still open."""
        lp = guide.region.lp
        if not replace(lp.problem, switches=()).is_feasible(point):
            return False
        split = broken_switch(lp.problem, point)
        if split is None and guide.is_unbounded:
            raise RelaxationUnbounded(self.cutoff.stage.restore(point))
        if self._lazy_rows is not None and self._lazy_rows.broken_by(point):
            self._renew(node, guide, lp)
            self.tree.put_back()
        elif split := split or unfixed_listed(lp.problem, point):
            self._split_region(node, split, solution, guide)
        else:
            return False
        return True

    def _stop_ray(self, node: Node, guide: _Guide, solution: LpSolution) -> None:
        """Split on a switch that may stop the region's ray, or else seek any point of it."""
        lp = guide.region.lp
        if not self._monitor.incumbent.problem.switches:
            raise RelaxationUnbounded
        ray = solve_lp(lp.problem, self._monitor.budget).ray
        if ray is None:
            raise ProofError("a region is unbounded only without its loose sides")
        if split := threatened_switch(lp.problem, ray):
            self._split_region(node, split, solution, guide)
        else:
            self._renew(node, guide._replace(is_unbounded=True), lp)
            self.tree.put_back()

    def _close(self, node: Node, region: Region, lp: ProvenLp, solution: LpSolution) -> Fact | None:
        return None if region.is_level else self._solver.close_or_raise(node, lp, solution)

    def _separates(self, form: Form, x: Point) -> bool:
        """Whether this is an integer form that is fractional at `x`."""
        integer = self.cutoff.stage.problem.integer
        return (
            all(0 <= j < len(x) and integer[j] and type(a) is int and a for j, a in form)
            and len(dict(form)) == len(form)
            and _value(form, x).q != 1
        )

    def _needs_basis(self, guide: _Guide, form: Form) -> bool:
        is_worn = not guide.age or guide.splits.count(form) >= _SPLITS_OF_A_FORM
        return (
            is_worn and guide.region.core.num_cols <= MOST_REDUCED and guide.age < _BASES_ON_A_PATH
        )

    def _reduce(self, region: Region, lp: ProvenLp, solution: LpSolution) -> Forms:
        """A basis that suits this node, in which the points near its middle are tried."""
        problem, limit, budget = lp.problem.copy(), self.cutoff.limit, self._monitor.budget
        assert solution.objective is not None and solution.x is not None
        gap = None if limit is None else limit - (solution.objective - problem.offset)
        body = Body(problem, replace(solution), gap, True, budget)
        self.lps += body.lps + 6
        columns = list(compress(range(problem.num_cols), problem.integer))
        forms = Forms(problem, columns, body.reduce())
        for point in Hunt(problem, body, forms, list(solution.x)).points(_HUNT_WORK, limit, budget):
            self._offer(region, point)
        return forms

    def _offer(self, region: Region, point: Point | None) -> Point | None:
        """Take a point of the region without its loose sides, and return it with them."""
        if point is not None:
            point = region.recession.pushed(point)
            self._monitor.incumbent.offer(self.cutoff.stage.restore(point), "exact_lp")
            self.cutoff.update()
        return point

    def _split_region(self, node: Node, split: Split, solution: LpSolution, guide: _Guide) -> None:
        for child in self._split(node, ((split[0], 1),), split[1], solution, guide):
            child.awaits_region = child.begins_region = True

    def _split(
        self, node: Node, form: Form, floor: int, solution: LpSolution, guide: _Guide
    ) -> tuple[_FormNode, _FormNode]:
        assert solution.x is not None
        guide = guide._replace(splits=(*guide.splits[-50:], form))
        down, up = (
            _FormNode(node, form, is_up, floor + is_up, guide, solution.basis)
            for is_up in (False, True)
        )
        # The nearer side comes last, and so is taken first.
        is_up_nearer = 2 * (_value(form, solution.x) - floor) > 1
        self.tree.split_exactly((down, up) if is_up_nearer else (up, down), solution.objective)
        return down, up

    def _node_lp(self, node: Node, region: Region) -> tuple[ProvenLp, Statuses | None]:
        """One row for each form that was split, in the order of their first splits."""
        start = node.start if isinstance(node, _FormNode) else None
        path, log = [], self.cutoff.stage.log
        while isinstance(node, _FormNode):
            path += [] if node.begins_region else [node]
            assert node.parent is not None
            node = node.parent
        ends: dict[Form, dict[bool, _FormNode]] = {}
        for split in reversed(path):
            ends.setdefault(split.form, {})[split.up] = split
        core, facts = region.core, region.lp.facts
        sides, proofs = {}, {}
        for up in (True, False):
            splits = [pair.get(up) for pair in ends.values()]
            sides[up] = [None if one is None else fmpq(one.value) for one in splits]
            proofs[up] = [NO_FACT if one is None else one.state_assumption(log) for one in splits]
        problem = replace(
            core,
            row_cols=core.row_cols + [[j for j, _ in form] for form in ends],
            row_coefs=core.row_coefs + [[fmpq(a) for _, a in form] for form in ends],
            lhs=core.lhs + sides[True],
            rhs=core.rhs + sides[False],
        )
        if start is not None and len(start) < problem.num_cols + problem.num_rows:
            start = np.append(start, np.int8(BASIC))
        proven = replace(facts, lhs=facts.lhs + proofs[True], rhs=facts.rhs + proofs[False])
        return ProvenLp(problem, proven), start


def _value(form: Form, x: Point) -> fmpq:
    return sum((a * x[j] for j, a in form), ZERO)
