"""From an infeasible set of members to an irreducible one, by exact solves of its subsets.

A member leaves once the rest is proven infeasible. It is needed once an exact point meets all the
rest, and stays so as others leave. Members are tried in runs that are halved, so a conflict of `k`
among `n` takes about `2 k log(n / k)` solves.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from safemip.diagnosis.farkas import has_one_dependence, support
from safemip.diagnosis.members import Kind, Member, Part, columns_in, members_of, unmet
from safemip.model.errors import ProofError
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.solver import solve
from safemip.search.state.settings import Settings


class Shrinker:
    """`members` is proven infeasible at every moment. Methods raise `LimitReached`."""

    def __init__(self, problem: Problem, farkas: Sequence[fmpq] | None = None) -> None:
        """`problem` must be infeasible. `farkas` is the proof, if it has one."""
        self.problem = problem
        self.members = members_of(problem)
        self._needed: set[Member] = set()
        if farkas is not None and not problem.logic:
            self._take_support(support(problem, farkas))

    @property
    def is_irreducible(self) -> bool:
        return self.members <= self._needed

    def restart(self, members: set[Member], nodes: int | None, budget: Budget) -> None:
        """Go on from any other set, if that proves infeasible."""
        if members != self.members:
            self._test(members, nodes, budget)

    def shrink(self, nodes: int | None, budget: Budget) -> None:
        """Try each member once. It stays for now if its solve takes over so many `nodes`.

        Conditions go first, as they make each solve a search. Rows follow, as they matter most to a
        reader. Bounds go last, as they keep a search short.
        """
        self._drop(self._of(Kind.CONDITION), nodes, budget)
        self._drop(self._of(Kind.ROW), nodes, budget)
        used = columns_in(self.problem, self.members)
        demands = self._of(Kind.INTEGER, Kind.LOWER, Kind.UPPER)
        self._drop([member for member in demands if member.place not in used], nodes, budget)
        for kinds in ((Kind.INTEGER,), (Kind.UPPER, Kind.LOWER)):
            self._drop([m for m in self._of(*kinds) if m.place in used], nodes, budget)

    def _of(self, *kinds: Kind) -> list[Member]:
        return sorted(member for member in self.members if member.kind in kinds)

    def _drop(self, candidates: list[Member], nodes: int | None, budget: Budget) -> None:
        runs = [candidates]
        while runs:
            run = [m for m in runs.pop() if m in self.members and m not in self._needed]
            if not run:
                continue
            point = self._test(self.members.difference(run), nodes, budget)
            if run[0] not in self.members:
                continue
            broken = run if point is None else unmet(self.problem, run, point)
            if not broken:
                raise ProofError("a point meets every member of an infeasible set")
            if point is not None and len(broken) == 1:
                self._needed.update(broken)
                runs.append(run)
            elif len(broken) > 1:
                middle = run.index(broken[len(broken) // 2])
                runs += [run[:middle], run[middle:]]

    def _test(self, members: set[Member], nodes: int | None, budget: Budget) -> Point | None:
        """Take `members` if they are infeasible, or return a point of theirs if one is found."""
        budget.check()
        part = Part(self.problem, members)
        outcome = solve(part.problem, Settings(node_limit=nodes), budget)
        if outcome.point is not None:
            return part.extended(outcome.point)
        if outcome.status is not Status.INFEASIBLE:
            budget.check()
            return None
        if not members <= self.members:
            self._needed = set()
        self.members = members
        if outcome.farkas is not None and not part.problem.logic:
            self._take_support(set(map(part.in_whole, support(part.problem, outcome.farkas))))
        return None

    def _take_support(self, members: set[Member]) -> None:
        """There is a Farkas proof only where no sides cross, so each row can hold by itself."""
        self.members = members
        if has_one_dependence(self.problem, members):
            self._needed = set(members)
