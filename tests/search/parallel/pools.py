"""Workers inside the test's own process, whose replies come at once or are lost on cue."""

from contextlib import closing

from safemip.search import solver
from safemip.search.parallel import pacing
from safemip.search.parallel.coordinator import Coordinator
from safemip.search.parallel.messages import Report, Standing, pickled, unpickled
from safemip.search.parallel.pool import Link, Lost, Pool
from safemip.search.parallel.team import Team
from safemip.search.parallel.worker import Worker


def hand_out_tiny_tasks(monkeypatch):
    """Workers start at once and get tiny tasks, so that small models go through many."""
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    monkeypatch.setattr(pacing, "_NODES_PER_TASK", 10)


def wait_for_workers(monkeypatch, count):
    """Hold the coordinator back while real workers start, or it would finish alone."""
    take_turn = Coordinator._take_turn

    def patient_turn(self, work):
        members = self._members.values()
        starting = sum(member.ready for member in members) < min(count, len(members))
        # Not for as long as nodes are lent: a review hands out no tasks until it has had its turn.
        if starting or any(member.tasks for member in members):
            self._monitor.poll()
            self._take_in(0.1)
            return None
        return take_turn(self, work)

    monkeypatch.setattr(Coordinator, "_take_turn", patient_turn)
    monkeypatch.setattr(pacing, "_LEAST_PATIENCE", 300)


class InlinePool(Pool):
    """`meddle` gets each report, and returns it, another one, `Lost`, or None to withhold it.

    `heckle` does the same with the standings of racers.
    """

    def __init__(self, size=3, searches=False, meddle=lambda report: report, heckle=lambda s: s):
        super().__init__()
        self.size, self.coordinator_searches = size, searches
        self.meddlers = {Report: meddle, Standing: heckle}
        self.opened = 0

    def install(self, monkeypatch):
        def open_team(settings, log, stack):
            return stack.enter_context(closing(Team(self, log)))

        monkeypatch.setattr(solver, "_open_team", open_team)
        return self

    def _places(self):
        return map(str, range(self.size))

    def _open(self, place):
        self.opened += 1
        return _Inline(place, self.inbox, self.meddlers)


class _Inline(Link):
    def __init__(self, place, inbox, meddlers):
        super().__init__(place, inbox)
        self._worker, self._meddlers = Worker(), meddlers

    def send(self, message):
        if self._worker is None:
            return
        reply = unpickled(self._worker.answer(message))
        if type(reply) in self._meddlers:
            reply = self._meddlers[type(reply)](reply)
        if reply is None or isinstance(reply, Lost):
            self.close()
        if reply is not None:
            self._inbox.put((self, reply if isinstance(reply, Lost) else pickled(reply)))

    def close(self):
        self._worker = None
