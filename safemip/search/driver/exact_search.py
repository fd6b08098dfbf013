"""Branch and bound with an exact LP at every node, for problems that doubles cannot hold."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from safemip.search.bounding.exact_node import Closed, ExactNodeSolver
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor
from safemip.search.state.stage import Stage
from safemip.search.tree.node import Node
from safemip.search.tree.search_tree import Tree


def search_exactly(tree: Tree, cutoff: Cutoff, monitor: Monitor) -> None:
    """Close every node of `tree`. Raises `LimitReached` and `RelaxationUnbounded`."""
    solver = ExactNodeSolver(cutoff, monitor.incumbent, monitor.budget)
    cutoff.update()
    while (node := tree.take(cutoff.limit_above)) is not None:
        if node.bound > cutoff.limit_above:
            tree.close(node, cutoff.refute(node.bound_fact), "parent_bound")
            continue
        monitor.count_node()
        verdict = solver.solve(node, _node_lp(cutoff.stage, node), None)
        if isinstance(verdict, Closed):
            tree.close(node, verdict.fact, "exact_lp")
            continue
        # Towards zero first, as a plunge away from it need not end.
        down = Node(node, verdict.column, False, verdict.floor)
        up = Node(node, verdict.column, True, verdict.floor + 1)
        tree.split(*((down, up) if verdict.floor >= 0 else (up, down)))


def _node_lp(stage: Stage, node: Node) -> ProvenLp:
    lower, upper = list(stage.problem.lower), list(stage.problem.upper)
    lower_facts, upper_facts = list(stage.facts.lower), list(stage.facts.upper)
    seen = set()
    while node.parent is not None:
        if (node.column, node.up) not in seen:
            seen.add((node.column, node.up))
            (lower if node.up else upper)[node.column] = fmpq(node.value)
            (lower_facts if node.up else upper_facts)[node.column] = node.state_assumption(
                stage.log
            )
        node = node.parent
    return ProvenLp(
        replace(stage.problem, lower=lower, upper=upper),
        replace(stage.facts, lower=lower_facts, upper=upper_facts),
    )
