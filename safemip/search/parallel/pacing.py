"""When workers start, and how large their tasks are. Work is counted in about nanoseconds."""

from __future__ import annotations

from safemip.search.parallel.messages import Report, Task

# About what it costs to start a worker, so a model that needs less never pays for one.
WORK_ALONE = 2e8
# Short tasks spread incumbents and balance the load. Long ones cost the coordinator less.
SHORTEST_TASK = 1e8
_LONGEST_TASK = 3e9
_SHARE_OF_RUN = 0.02
_NODES_PER_TASK = 40
_TURNS_PER_TASK = 25
_PLENTY_PER_SEARCHER = 8
_LARGEST_BATCH = 2000
_LEAST_PATIENCE = 0.25


class Pacing:
    def __init__(self) -> None:
        self._batch = 4.0
        self._work = 0.0
        self._nodes = 0
        self._patience = _LEAST_PATIENCE

    def wants_workers(self, own_work: float, open_nodes: int) -> bool:
        return own_work >= WORK_ALONE and open_nodes > 1

    def turn(self) -> float:
        """How long a coordinator that searches goes without looking for reports."""
        return SHORTEST_TASK / _TURNS_PER_TASK

    def is_plenty(self, nodes: int, searchers: int) -> bool:
        return nodes >= _PLENTY_PER_SEARCHER * searchers

    def batch(self, spare: int, searchers: int) -> int:
        """How many of the `spare` open nodes to lend at once."""
        return max(1, min(int(self._batch), spare // (2 * searchers)))

    def task_work(self, own_work: float, spare: int, searchers: int) -> float:
        """While open nodes are scarce, tasks are cut short to bring more of them back."""
        work = max(
            SHORTEST_TASK * max(1, searchers / 8),
            _SHARE_OF_RUN * (own_work + self._work) / searchers,
            _NODES_PER_TASK * self._work / max(self._nodes, _NODES_PER_TASK),
        )
        supply = spare / (_PLENTY_PER_SEARCHER * searchers)
        return min(work, _LONGEST_TASK) * min(max(supply, 1 / 8), 1)

    def runs_out_of_patience(self, seconds_waited: float, task_work: float) -> bool:
        """Whether to take back the last open nodes from workers that are slow to report.

        Patience doubles each time, so that a node that is slow anywhere is finished somewhere.
        """
        if seconds_waited < self._patience * max(1, task_work / SHORTEST_TASK / 2):
            return False
        self._patience *= 2
        return True

    def learn(self, task: Task, report: Report) -> None:
        """Aim at batches that last out their tasks, with few subtrees coming back untouched."""
        self._work += report.work
        self._nodes += report.nodes
        size = len(task.subtrees)
        untouched = sum(row[0] < 0 and row[-1] is not None for row in report.paths)
        if not report.paths:
            self._batch = min(max(self._batch, 2 * size), _LARGEST_BATCH)
        elif 2 * untouched > size:
            self._batch = max(0.8 * self._batch, 2)
        elif not untouched and size >= int(self._batch):
            self._batch = min(1.25 * self._batch, _LARGEST_BATCH)
