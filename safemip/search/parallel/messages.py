"""What the coordinator and a worker tell each other. Each message gets exactly one reply.

Messages travel pickled, between processes of one run that trust each other.
"""

from __future__ import annotations

import io
import pickle
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from safemip.bounds.float_lp import Doubles
    from safemip.proof.facts import Fact
    from safemip.search.heuristics.record import Record
    from safemip.search.packing.exact import Plain
    from safemip.search.packing.trees import Row
    from safemip.search.parallel.balance import Order
    from safemip.search.parallel.history import News

PointText = list[str | None]


@dataclass(frozen=True)
class RootWork:
    """All that every worker needs of one stage."""

    original: Plain
    stage: Plain
    root: Plain
    history: Doubles
    record: Record
    proving: bool
    certifies_symmetry: bool = False


@dataclass(frozen=True)
class Briefing:
    """Starts a worker on a stage, where it numbers its facts in `segment`."""

    version: str
    segment: int
    root_work: bytes
    """A `RootWork`, pickled once for all workers."""


@dataclass(frozen=True)
class Entry(Briefing):
    """Starts a worker on a race. Its `root_work` is only the original problem and the stage."""

    number: int
    """Sets the racer's style and seed."""


@dataclass(frozen=True)
class Lap:
    """Race on for so long, or until there is a better point."""

    seconds: float
    point: PointText | None
    """The incumbent, if the racer may not know it."""


class Lent(NamedTuple):
    """Open nodes, in a form that needs no other part of the tree."""

    ancestors: list[tuple[int, int, bool, int, bytes]]
    """Each one's parent's place, split and decisions. The root has place 0 and is left out."""
    tops: dict[int, Row]
    """By the number that each node goes by from now on."""


@dataclass(frozen=True)
class Task:
    """Search the subtrees of a loan for about this much deterministic `work`."""

    loan: int
    """A worker has one loan at a time, and forgets the last when a new number comes."""
    lent: Lent
    """What is added to the loan."""
    wanted: Order
    """What to give back afterwards, up to half of such nodes."""
    memory: int
    """The bytes that the loan's open nodes should stay within."""
    work: float
    node_limit: int | None
    lowest_bound: float
    closed_share: float
    """With `lowest_bound`, the state of the whole tree, by which heuristics pace themselves."""
    point: PointText | None
    """The incumbent, if the worker may not know it."""
    history: News
    believed_optimal: bool


@dataclass(frozen=True)
class Reply:
    """As it stands, this says that the worker has been briefed."""

    segment: int
    point: PointText | None = field(default=None, kw_only=True)
    """An incumbent that the worker found."""


@dataclass(frozen=True)
class Halt(Reply):
    """The stage cannot go on, as it could not have had the coordinator met this itself."""

    cause: Exception


@dataclass(frozen=True)
class Standing(Reply):
    """A racer after a lap."""

    cutoff: str | None
    """The value of the best point that it knows."""
    is_running: bool
    has_finished: bool
    """It has proven that no point of the stage beats `cutoff`."""
    nodes: int
    """In the whole race."""
    seconds: float
    """Of this lap."""


class Progress(NamedTuple):
    """What a task has made of a loan. Nodes go by number, as do the parents in their rows."""

    journal: bytes | memoryview
    """Pickled: the row of each node that has changed, or `None` if it is closed."""
    renews_journal: bool
    """It has the row of every node, so the earlier entries can go."""
    closed: dict[int, tuple[Fact, Fact]]
    """The fact that closed a top, and the assumption that it made of that node."""
    paths: dict[int, Row | None]
    """From tops to the `returned` nodes, and to the new tops that branch off on the way."""
    returned: list[int]
    tops: int
    """With the rest, what the worker still holds."""
    open_nodes: int
    promising: int
    bound: float


@dataclass(frozen=True)
class Report(Reply):
    progress: Progress
    conclusion: Fact | None
    """If this is set, the root itself is closed and `progress` means nothing."""
    proof: bytes
    splits: list[Any]
    cutoff: str | None
    """The objective value that the worker pruned with."""
    history: News
    believed_optimal: bool
    nodes: int
    work: float
    closed_share: float
    statistics: dict[str, Counter[Any]]


def pickled(message: Task | Reply) -> bytes:
    """A report's journal follows the pickle, so that it can be filed without a copy."""
    if not isinstance(message, Task | Report):
        return pickle.dumps(message)
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # These hold thousands of tuples and no cycle, so keep no record of each.
    if isinstance(message, Report):
        pickler.dump(replace(message, progress=message.progress._replace(journal=b"")))
        stream.write(message.progress.journal)
    else:
        pickler.dump(message)
    return stream.getvalue()


def unpickled(data: bytes) -> Reply:
    stream = io.BytesIO(data)
    reply: Reply = pickle.load(stream)
    if not isinstance(reply, Report):
        return reply
    # A view keeps the whole message alive, so not one that is mostly proof.
    start = stream.tell()
    journal = memoryview(data)[start:] if 2 * start < len(data) else data[start:]
    return replace(reply, progress=reply.progress._replace(journal=journal))
