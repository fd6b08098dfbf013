"""The workers as the coordinator sees them: links that answer in order, or are lost for good."""

from __future__ import annotations

import logging
import sys
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from queue import SimpleQueue

_MOST_FAILURES_IN_A_ROW = 3
# A thread asks for the interpreter lock once that has been held this long without a break. NumPy
# makes a break every few milliseconds, so at Python's own interval a reply can lie unread.
_SWITCH_INTERVAL = 2e-4


@dataclass(frozen=True)
class Lost:
    cause: str


Inbox = SimpleQueue[tuple["Link", bytes | Lost]]


class Link(ABC):
    """The line to one worker. For each message a whole reply comes to the inbox, or else `Lost`."""

    def __init__(self, place: str, inbox: Inbox) -> None:
        self.place = place
        self._inbox = inbox

    @abstractmethod
    def send(self, message: bytes) -> None:
        """Never waits."""

    @abstractmethod
    def close(self) -> None:
        """Dismiss the worker."""


class Pool(ABC):
    """Keeps a link open at each place where a worker can run, unless it keeps failing there."""

    coordinator_searches = False
    """Whether the coordinator is to take its own share of the nodes."""

    def __init__(self) -> None:
        self.inbox: Inbox = SimpleQueue()
        self._links: dict[str, Link] = {}
        self._failures: Counter[str] = Counter()
        self._usual_interval: float | None = None

    def links(self) -> Iterable[Link]:
        """The open links. No worker is started before the first call."""
        if self._usual_interval is None and sys.getswitchinterval() > 2 * _SWITCH_INTERVAL:
            self._usual_interval = sys.getswitchinterval()
            sys.setswitchinterval(_SWITCH_INTERVAL)
        for place in self._places():
            if place not in self._links and self._failures[place] < _MOST_FAILURES_IN_A_ROW:
                try:
                    self._links[place] = self._open(place)
                except OSError as error:
                    self._fail(place, f"cannot start it: {error}")
        return self._links.values()

    def credit(self, link: Link) -> None:
        """Note that a link has carried out a task."""
        self._failures[link.place] = 0

    def drop(self, link: Link, lost: Lost) -> None:
        if self._links.get(link.place) is link:
            self._links.pop(link.place).close()
            self._fail(link.place, lost.cause)

    def close(self) -> None:
        if self._usual_interval is not None:
            sys.setswitchinterval(self._usual_interval)
            self._usual_interval = None
        while self._links:
            self._links.popitem()[1].close()

    def _fail(self, place: str, cause: str) -> None:
        self._failures[place] += 1
        logging.getLogger("safemip").warning(
            "lost worker %s (%s); the search goes on", place, cause
        )

    @abstractmethod
    def _places(self) -> Iterable[str]: ...

    @abstractmethod
    def _open(self, place: str) -> Link: ...
