"""One node of the search: a split of its parent, with the bound that has been proven for it."""

cimport cython
from libc.math cimport INFINITY

import math

from flint import fmpq

from safemip.proof import log as proof_log

cdef object NO_FACT = proof_log.NO_FACT, NO_BOUND = -math.inf


@cython.trashcan(True)  # A long path is freed without recursion.
cdef class Node:
    """The points of its parent with `x[column] <= value`, or `>= value` if `up`."""

    def __init__(self, Node parent=None, int column=-1, bint up=False, value=0):
        self.parent, self.column, self.up, self.value = parent, column, up, value
        if parent is None:
            self.bound, self.bound_fact = NO_BOUND, NO_FACT
        else:
            self.depth, self.bound, self.bound_fact = parent.depth + 1, parent.bound, parent.bound_fact
        self.assumption, self.decisions, self.estimate = NO_FACT, b"", self.bound
        self.parent_objective = self.distance = 0.0

    cpdef object state_assumption(self, log):
        """The fact that assumes this node's side of its split."""
        if self.assumption == NO_FACT and log.active:
            sign = 1 if self.up else -1
            self.assumption = log.assume([self.column], [fmpq(sign)], fmpq(sign * self.value))
        return self.assumption


cpdef object join_sides(Node node, fact, assumption, log, double level, from_bound):
    """The fact that closes `node`, one of whose children was closed before.

    If its own bound reaches `level`, `from_bound` makes that of it, and spares the proof its subtree.
    """
    if level < INFINITY and node.bound >= level:
        return from_bound(node.bound_fact)
    other, other_assumption = node.closed_child
    return log.join(fact, assumption, other, other_assumption)


def pass_up(Node node not None, fact, Node root not None, log, double level, from_bound):
    """Close `node` by `fact`, and each split whose other side is closed too.

    Returns the fact that closes `root`, or `None` if that stays open.
    """
    while node is not root:
        assumption = node.state_assumption(log)
        node = node.parent
        if node is None:
            raise ValueError("the node is of another tree")
        if node.closed_child is None:
            node.closed_child = (fact, assumption)
            return None
        fact = join_sides(node, fact, assumption, log, level, from_bound)
    return fact
