"""Moves the domain from one node of the tree to another."""

from __future__ import annotations

from safemip.search.propagation.domain import Domain
from safemip.search.tree.node import Node


class Navigator:
    """Each level of the domain holds the bounds of one node on the path to the current one."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._levels: list[Node] = []
        self.trail_start = 0
        """Where on the domain's trail the current node's own changes begin."""

    def enter(self, node: Node) -> bool:
        """Give the domain the bounds of `node`, propagated. False if it is then empty."""
        domain, levels = self._domain, self._levels
        parent = node.parent
        if parent is None:
            self.leave()
            return domain.propagate()
        if not (levels and levels[-1] is parent) and not self._return_to(parent):
            return False
        domain.push()
        levels.append(node)
        self.trail_start = domain.trail_size
        node.assumption = domain.assume(node.column, not node.up, node.value)
        return domain.propagate()

    def leave(self) -> None:
        """Return to the root."""
        while self._levels:
            self._pop()

    def _return_to(self, target: Node) -> bool:
        domain, levels = self._domain, self._levels
        missing = []
        node = target
        while node.parent is not None:
            while levels and levels[-1].depth >= node.depth and levels[-1] is not node:
                self._pop()
            if levels and levels[-1] is node:
                break
            missing.append(node.decisions)
            node = node.parent
        else:
            self.leave()
        if missing:
            domain.push()
            levels.append(target)
            domain.replay(b"".join(reversed(missing)))
        return domain.propagate()

    def _pop(self) -> None:
        self._levels.pop()
        self._domain.pop()
