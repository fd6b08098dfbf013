"""What the coordinator and a worker tell each other. Each message gets exactly one reply.

Messages travel pickled, between processes of one run that trust each other.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from safemip.bounds.float_lp import Doubles
    from safemip.proof.facts import Fact
    from safemip.search.heuristics.record import Record
    from safemip.search.packing.exact import Plain
    from safemip.search.packing.trees import Row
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


@dataclass(frozen=True)
class Briefing:
    """Starts a worker on a stage, where it numbers its facts in `segment`."""

    version: str
    segment: int
    root_work: bytes
    """A `RootWork`, pickled once for all workers."""


@dataclass(frozen=True)
class Task:
    """Open subtrees, to search for about this much deterministic `work`."""

    subtrees: list[tuple[Row, int, bytes]]
    """The top node of each, its depth, and the decisions of all its ancestors."""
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


@dataclass(frozen=True)
class Halt(Reply):
    """The stage cannot go on, as it could not have had the coordinator met this itself."""

    cause: Exception


@dataclass(frozen=True)
class Report(Reply):
    """Each subtree of the task is either in `closed` or an anchor of `paths`."""

    closed: dict[int, tuple[Fact, Fact]]
    """The fact that closed a subtree, and the assumption that it made of its top node."""
    paths: list[Row]
    conclusion: Fact | None
    """Set instead of those two if the root itself is closed."""
    proof: bytes
    splits: list[Any]
    point: PointText | None
    """An incumbent that the worker found."""
    cutoff: str | None
    """The objective value that the worker pruned with."""
    history: News
    believed_optimal: bool
    nodes: int
    work: float
    closed_share: float
    statistics: dict[str, Counter[Any]]
