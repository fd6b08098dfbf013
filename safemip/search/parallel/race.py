"""The coordinator's side of a race, in which each worker solves a stage alone and in its own style.

A stage has the original's optimum unless the incumbent is optimal. So once any racer has finished,
and its best point has passed the exact check, the incumbent is optimal, or there is no point. That
holds whatever stage the coordinator has reached by then. Racers keep no proof, so under a
certificate only their points count.
"""

from __future__ import annotations

import pickle
from itertools import count
from time import thread_time

from flint import fmpq

import safemip
from safemip.search.driver.position import Position
from safemip.search.packing.exact import Numbers, Speller, pack_problem
from safemip.search.packing.stage_data import pack_stage
from safemip.search.parallel import pacing
from safemip.search.parallel.messages import Entry, Lap, Reply, Standing, unpickled
from safemip.search.parallel.pool import Link, Lost, Pool
from safemip.search.state.monitor import Monitor
from safemip.search.state.stage import Stage


class Race:
    def __init__(self, stage: Stage, monitor: Monitor, position: Position, pool: Pool) -> None:
        self.winner: Standing | None = None
        self._monitor = monitor
        self._position = position
        self._pool = pool
        self._first_segment = position.segments + 1
        self._styles = count()
        self._known_values: dict[Link, fmpq | None] = {}
        list(pool.links())  # They start up while the stage is packed.
        self._work = pickle.dumps((pack_problem(monitor.incumbent.problem), pack_stage(stage)))
        monitor.counts["races"] += 1
        self.tend()

    @property
    def racers(self) -> int:
        return len(self._known_values)

    def tend(self) -> None:
        """Keep the racers running. Points are only posted, so any computation may call this."""
        started, inbox = thread_time(), self._pool.inbox
        for _ in range(inbox.qsize()):
            link, message = inbox.get()
            if isinstance(message, Lost):
                self._pool.drop(link, message)
                self._known_values.pop(link, None)
                self._monitor.counts["workers_lost"] += 1
            else:
                self._receive(link, unpickled(message))
        for link in self._pool.links():
            if link not in self._known_values:
                self._enter(link)
        self._monitor.seconds["coordination"] += thread_time() - started

    def _enter(self, link: Link) -> None:
        self._position.segments += 1
        entry = Entry(safemip.__version__, self._position.segments, self._work, next(self._styles))
        self._known_values[link] = None
        link.send(pickle.dumps(entry))
        self._send_lap(link)

    def _receive(self, link: Link, reply: Reply) -> None:
        if reply.point is not None:
            self._monitor.incumbent.post(Numbers().many(reply.point), "worker")
        if reply.segment < self._first_segment or link not in self._known_values:
            return
        if isinstance(reply, Standing):
            self._monitor.seconds["racing"] += reply.seconds
            if reply.has_finished:
                self.winner = self.winner or reply
            if not reply.is_running:
                return
        # Each reply, that to the entry too, is answered by a lap, so one is always waiting.
        self._send_lap(link)

    def _send_lap(self, link: Link) -> None:
        incumbent, point = self._monitor.incumbent, None
        if incumbent.point is not None and incumbent.value != self._known_values[link]:
            point, self._known_values[link] = Speller().many(incumbent.point), incumbent.value
        link.send(pickle.dumps(Lap(pacing.lap_seconds(self.racers), point)))
