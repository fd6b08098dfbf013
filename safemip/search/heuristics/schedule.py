"""When to look for incumbents, so that looking takes a bounded share of the run."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from safemip.model.numbers import from_double, nearest_double
from safemip.oracle import highs_mip
from safemip.oracle.float_lp import Doubles, nearest_doubles
from safemip.search.heuristics.diving import Rule
from safemip.search.heuristics.neighbourhoods import (
    Neighbourhood,
    RowGraph,
    Surroundings,
    agreement,
    locality,
    mutation,
)
from safemip.search.heuristics.noise import Noise
from safemip.search.heuristics.subsearch import Subsearch
from safemip.search.monitor import Monitor
from safemip.search.node_solver import NodeSolver
from safemip.search.tree import Tree

_RULES = list(Rule)
_LARGEST_SHARE = 0.2
_FIRST_ORACLE_RUN = 0.8e9
_ORACLE_WORK_PER_NONZERO = 1e5


@dataclass
class Account:
    """One heuristic's claim on the run: `share` of the work, and more while it succeeds."""

    share: float
    due: float = 0.0
    runs: int = 0
    luck: float = 1.0

    def charge(self, now: float, work: float, success: bool, urgency: float = 1.0) -> None:
        self.runs += 1
        self.luck = 0.85 * self.luck + 0.5 * success
        self.due = now + work / (self.share * urgency * (1 + 5 * min(self.luck, 1.5)))


@dataclass
class Record:
    """What the heuristics have cost and found, over all stages."""

    earlier_work: float = 0.0
    dives: Account = field(default_factory=lambda: Account(0.02))
    subsearches: Account = field(default_factory=lambda: Account(0.04))
    oracle: Account = field(default_factory=lambda: Account(0.06, luck=0.3))
    neighbourhoods: list[Neighbourhood] = field(
        default_factory=lambda: [Neighbourhood(order) for order in (agreement, locality, mutation)]
    )
    oracle_neighbourhood: Neighbourhood = field(
        default_factory=lambda: Neighbourhood(agreement, 0.4)
    )
    random: Noise = field(default_factory=Noise)
    stalls: int = 0
    """Restarts made because the tree did not move the bound."""
    stalled_at: float = -math.inf
    """The root's bound at the last of them."""
    believed_optimal: bool = False
    """The oracle has found nothing better in the whole problem, so looking is likely a waste."""

    def hunt(self) -> None:
        """Give the heuristics more of the run, as only a better point can end it soon."""
        for account in (self.dives, self.subsearches, self.oracle):
            account.share = min(3 * account.share, _LARGEST_SHARE)
            account.due = 0.0


class Heuristics:
    def __init__(self, solver: NodeSolver, monitor: Monitor, record: Record) -> None:
        self._solver = solver
        self._monitor = monitor
        self._record = record
        self._subsearch = Subsearch(solver.prover, solver.pseudocosts)
        self._graph = RowGraph(solver.relaxation.lp)
        self._integer = np.array(solver.cutoff.stage.problem.integer)
        self._earlier_work = record.earlier_work
        self._guide: tuple[object, Doubles | None] = (None, None)
        self._next_turn = 0.0
        self.own_work = 0.0
        self.oracle_work = 0.0

    def before_cuts(self) -> None:
        """The root's first LP has just been solved."""
        solver = self._solver
        if self._monitor.incumbent.point is None:
            rounded = solver.diver.round_freely()
            if not self._dive(2e7 + solver.work):
                solver.offer(rounded, "rounding")

    def after_cuts(self) -> None:
        solver, record = self._solver, self._record
        if record.believed_optimal:
            return
        relaxed = solver.relaxation.simplex.primal().copy()
        effort = 1e7 + 0.15 * solver.work
        self._dive(effort, 1 if self._earlier_work else 3)
        for _ in range(3):
            if self._is_closed() or not self._search_neighbourhood(relaxed, 2 * effort):
                break
        self._now()

    def at_node(self, tree: Tree) -> None:
        """A node has just been split, and the domain is still there."""
        solver, record = self._solver, self._record
        if solver.relaxation.work < self._next_turn or record.believed_optimal:
            return
        now = self._now()
        if now >= record.dives.due:
            self._dive(2e7 + 0.03 * now)
        elif now >= record.subsearches.due:
            if record.stalls and record.subsearches.runs % 2 and math.isfinite(tree.bound()):
                self._search_optimal_face(tree.bound(), 1e8 + 0.05 * now)
            else:
                self._search_neighbourhood(self._node_solution(), 1.5e7 + 0.01 * now)
        elif now >= record.oracle.due:
            # HiGHS needs long to get going, so it must be unlikely that the tree ends first.
            wait = _FIRST_ORACLE_RUN + _ORACLE_WORK_PER_NONZERO * len(solver.relaxation.lp.value)
            if self._monitor.incumbent.point is None:
                too_soon = 3 * now < wait
            else:
                too_soon = now < wait or tree.closed_share > 0.5
            if too_soon:
                record.oracle.due = 1.2 * now
            else:
                self._ask_oracle(self._node_solution(), tree)
        due = min(record.dives.due, record.subsearches.due, record.oracle.due)
        self._next_turn = solver.relaxation.work + 0.3 * (due - self._now())

    def _now(self) -> float:
        self._record.earlier_work = self._earlier_work + self._solver.work
        return self._record.earlier_work

    def _is_closed(self) -> bool:
        assert self._monitor.current is not None
        return self._monitor.current[0].bound() > self._solver.cutoff.limit_above

    def _node_solution(self) -> Doubles:
        self._solver.relaxation.solve()
        return np.nan_to_num(self._solver.relaxation.simplex.primal()).clip(-1e15, 1e15)

    def _incumbent(self) -> Doubles | None:
        point = self._monitor.incumbent.point
        if point is not None and point is not self._guide[0]:
            values = nearest_doubles(self._solver.cutoff.stage.project(point))
            self._guide = (point, values.clip(-1e15, 1e15))
        return self._guide[1]

    def _dive(self, work: float, count: int = 1) -> bool:
        """Dive `count` times, and repair only the best point."""
        solver, account = self._solver, self._record.dives
        started, best = solver.work, None
        for turn in range(count):
            rule = _RULES[(account.runs + turn) % len(_RULES)]
            guide = self._incumbent() if rule == Rule.GUIDED else None
            with solver.excursion():
                if best is not None:
                    solver.relaxation.cutoff = float(best @ solver.relaxation.lp.cost) - 1e-6
                point = solver.diver.dive(rule, guide, work)
            best = best if point is None else point
        account.runs += count - 1
        success = solver.offer(best, "diving")
        self.own_work += solver.work - started
        urgency = 3 if self._monitor.incumbent.point is None else 1
        account.charge(self._now(), solver.work - started + 2e5, success, urgency)
        return success

    def _fix(self, neighbourhood: Neighbourhood, relaxed: Doubles) -> Doubles:
        """Fix the domain, which is at its root, to a neighbourhood. Returns the centre."""
        centre = self._incumbent()
        if centre is None:
            centre = np.where(self._integer, np.rint(relaxed), relaxed)
        lower, upper = self._solver.domain.bounds()
        free = np.flatnonzero(self._integer & (lower < upper))
        keys = neighbourhood.order(Surroundings(relaxed, centre, self._graph, self._record.random))
        order = free[np.argsort(keys[free], kind="stable")]
        wanted = int((1 - neighbourhood.free_share) * len(free))
        self._subsearch.fix(order.tolist(), np.rint(centre[order]).tolist(), wanted)
        return centre

    def _search_neighbourhood(self, relaxed: Doubles, work: float) -> bool:
        solver, record = self._solver, self._record
        started = solver.work
        turn = 0 if self._monitor.incumbent.point is None else record.subsearches.runs
        neighbourhood = record.neighbourhoods[max(0, turn % 4 - 1)]
        step = 0.5 * float(solver.cutoff.granularity or 0)
        with solver.excursion(from_root=True):
            point = self._subsearch.search(self._fix(neighbourhood, relaxed), step, work)
        neighbourhood.adapt(self._subsearch.exhausted)
        success = solver.offer(point, "neighbourhood")
        self.own_work += solver.work - started
        overhead = 5e5 + 300 * len(relaxed)
        record.subsearches.charge(self._now(), solver.work - started + overhead, success)
        return success

    def _search_optimal_face(self, bound: float, work: float) -> None:
        """Search below the current node for a point that meets the tree's bound."""
        solver = self._solver
        started, guide = solver.work, self._node_solution()
        target = nearest_double(solver.cutoff.round_up(from_double(bound)))
        with solver.excursion():
            solver.relaxation.cutoff = target + 1e-6 * (1 + abs(target))
            point = self._subsearch.search(guide + 0.5, 0, work)
        success = solver.offer(point, "optimal_face")
        self.own_work += solver.work - started
        self._record.subsearches.charge(self._now(), solver.work - started + 5e5, success)

    def _ask_oracle(self, relaxed: Doubles, tree: Tree) -> None:
        """Give HiGHS a neighbourhood, or every other time the whole problem."""
        solver, record, budget = self._solver, self._record, self._monitor.budget
        lp, cutoff, now = solver.relaxation.lp, solver.cutoff, self._now()
        has_incumbent = self._monitor.incumbent.point is not None
        whole = not has_incumbent or record.oracle.runs % 2 == 1
        with solver.excursion(from_root=True):
            if not whole:
                self._fix(record.oracle_neighbourhood, relaxed)
            lower, upper = solver.domain.bounds()
        lp = replace(
            lp,
            lower=np.where(self._integer, lower, lp.lower),
            upper=np.where(self._integer, upper, lp.upper),
        )
        step = float(cutoff.granularity or 0)
        limit = cutoff.limit_above + 0.1 * step if step else cutoff.limit_above
        leash = highs_mip.Leash(
            nodes=int(20 + now / 3e7),
            polls=40 + now / (4e7 if has_incumbent else 1e7),
            seconds=2 + 0.15 * (budget.deadline - budget.started),
        )
        findings = highs_mip.search_points(
            lp,
            self._integer,
            limit,
            leash,
            budget,
            objective_target=tree.bound() + 0.999 * step,
            random_seed=record.oracle.runs,
        )
        success = any(solver.offer(point, "oracle") for point in findings.points)
        if whole:
            record.believed_optimal = findings.finished and (
                success or (has_incumbent and not findings.points)
            )
        else:
            record.oracle_neighbourhood.adapt(findings.finished)
        self.oracle_work += findings.work
        record.oracle.charge(now, findings.work, success, 1 if has_incumbent else 3)
