"""When workers start, how long they race, and how long their tasks are.

Work is counted in about nanoseconds.
"""

from __future__ import annotations

# About what it costs to start a worker, so a model that needs less never pays for one.
WORK_ALONE = 2e8
WORK_BEFORE_RACE = 1e8
_PACKING_PER_NONZERO = 1e3
SHORTEST_LAP = 0.05
"""In seconds."""
# A race goes on for this share of the roots' work if open nodes are plenty, and else for longer.
_RACE_IN_WIDE_TREE = 0.5
_RACE_IN_THIN_TREE = 3.0
# Short tasks spread incumbents and balance the load. Long ones cost the coordinator less.
SHORTEST_TASK = 1e8
_LONGEST_TASK = 3e9
_SHARE_OF_RUN = 0.01
_NODES_PER_TASK = 40
_TURNS_PER_TASK = 25
PLENTY = 8
"""So many open nodes for each searcher."""
_LEAST_PATIENCE = 0.25
_SECONDS_TO_RECALL_A_NODE = 5e-5


def turn() -> float:
    """How long a process searches without looking for news."""
    return SHORTEST_TASK / _TURNS_PER_TASK


def starts_race(root_work: float, nonzeros: int) -> bool:
    return root_work >= WORK_BEFORE_RACE + _PACKING_PER_NONZERO * nonzeros


def lap_seconds(racers: int) -> float:
    return SHORTEST_LAP * max(1, racers / 8)


def ends_race(root_work: float, tree_work: float, open_nodes: int, racers: int) -> bool:
    """Racers repeat one another's work, so the time that a race can waste is kept to the roots'."""
    share = _RACE_IN_WIDE_TREE if open_nodes >= PLENTY * (racers + 1) else _RACE_IN_THIN_TREE
    return not racers or (open_nodes > 1 and tree_work >= share * root_work)


class Pacing:
    """Of the tasks of one stage."""

    def __init__(self) -> None:
        self._work = 0.0
        self._nodes = 0
        self._patience = _LEAST_PATIENCE

    def wants_workers(self, own_work: float, open_nodes: int) -> bool:
        return own_work >= WORK_ALONE and open_nodes > 1

    def task_work(self, own_work: float, open_nodes: int, searchers: int) -> float:
        """While open nodes are scarce, tasks are cut short to spread them sooner."""
        work = max(
            SHORTEST_TASK * max(1, searchers / 8),
            _SHARE_OF_RUN * (own_work + self._work) / searchers,
            _NODES_PER_TASK * self._work / max(self._nodes, _NODES_PER_TASK),
        )
        supply = open_nodes / (PLENTY * searchers)
        return min(work, _LONGEST_TASK) * min(max(supply, 1 / 8), 1)

    def runs_out_of_patience(self, seconds_waited: float, task_work: float, nodes: int) -> bool:
        """Whether to take back the last open `nodes` from workers that are slow to report.

        Patience doubles each time, so that a node that is slow anywhere is finished somewhere.
        """
        patience = self._patience * max(1, task_work / SHORTEST_TASK / 2)
        if seconds_waited < patience + _SECONDS_TO_RECALL_A_NODE * nodes:
            return False
        self._patience *= 2
        return True

    def learn(self, work: float, nodes: int) -> None:
        """Take note of a finished task."""
        self._work += work
        self._nodes += nodes
