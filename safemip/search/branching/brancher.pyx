"""Finds the fractional columns, and asks the rules in turn for a split."""

from safemip.search.branching.rule cimport BranchingRule
from safemip.search.guidance.fractional cimport Fractionals
from safemip.search.views.lookahead cimport Lookahead, Split

from safemip.search.branching.rules import RULES


cdef class Brancher:
    cdef Lookahead node
    cdef Fractionals candidates
    cdef readonly list rules
    cdef public bytes preferred  # a mask of the columns that are split before any other

    def __init__(self, Lookahead node, pseudocosts):
        self.node = node
        self.candidates = Fractionals(node.box)
        self.rules = [rule(node, pseudocosts) for rule in RULES]

    def count_fractional(self, double tolerance):
        """Gather the candidates from the LP's solution, and return their number."""
        cdef Fractionals found = self.candidates
        cdef int k, kept = 0
        found.gather(self.node.simplex.x, tolerance)
        for k in range(0 if self.preferred is None else found.count):
            if self.preferred[found.items[k].column]:
                found.items[kept] = found.items[k]
                kept += 1
        if kept:
            found.count = kept
        return found.count

    def choose(self):
        """A split for the gathered candidates, or `None` if a trial has tightened the node."""
        cdef BranchingRule rule
        cdef Split split
        cdef double started
        for rule in self.rules:
            started = self.node.lp_work()
            split = rule.choose(self.candidates)
            rule.calls += 1
            rule.work += self.node.lp_work() - started
            if split is not None or self.node.has_tightened():
                rule.successes += 1
                return split
        return None
