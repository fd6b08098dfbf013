"""The unfinished part of a tree as plain data: its open nodes and the paths that lead to them.

A node on a path keeps the fact that closed its other child, if any, so the proofs join as if the
tree had never moved.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from safemip.proof.log import NO_FACT
from safemip.search.tree.node import Node

Row = Sequence[Any]
"""A node: its parent's place, the column, direction and value of its split, its bound and that
bound's fact, its assumption, closed child and decisions, and if it is open its `hints`."""


def pack_paths(open_nodes: Iterable[Node], root: Node) -> list[Row]:
    """Parents come first. The row of the root has -1 for the place of its parent."""
    rows: list[Row] = []
    places: dict[Node, int] = {}
    for leaf in open_nodes:
        path, node = [], leaf
        while node not in places:
            path.append(node)
            if node is root:
                place = -1
                break
            assert node.parent is not None
            node = node.parent
        else:
            place = places[node]
        for node in reversed(path):
            rows.append(pack_open(node, place) if node is leaf else pack_split(node, place))
            place = places[node] = len(rows) - 1
    return rows


def unpack_paths(rows: Iterable[Row], root: Node) -> list[Node]:
    """Grow the paths from the root again, and return the open nodes."""
    nodes: list[Node] = []
    open_nodes = []
    for row in rows:
        place = row[0]
        node = root if place < 0 else Node(nodes[place], row[1], row[2], row[3])
        nodes.append(node)
        if fill(node, row):
            open_nodes.append(node)
    return open_nodes


def pack_open(node: Node, place: int = -1) -> Row:
    # A node that was stopped midway will assume its split anew, and so must drop the bound that
    # rests on the old assumption.
    bounded = node.parent if node.parent is not None and node.assumption != NO_FACT else node
    hints = (node.basis, node.estimate, node.parent_objective, node.distance)
    return (
        place, node.column, node.up, node.value, bounded.bound, bounded.bound_fact,
        NO_FACT, None, b"", hints,
    )  # fmt: skip


def fill(node: Node, row: Row) -> bool:
    """Give `node` the state in `row`. True if it is open."""
    node.bound, node.bound_fact, node.assumption, node.closed_child, node.decisions, hints = row[4:]
    if hints is None:
        node.basis = None
        return False
    node.basis, node.estimate, node.parent_objective, node.distance = hints
    return True


def pack_split(node: Node, place: int) -> Row:
    return (
        place, node.column, node.up, node.value, node.bound, node.bound_fact,
        node.assumption, node.closed_child, node.decisions, None,
    )  # fmt: skip
