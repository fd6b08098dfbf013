"""On the forms of a reduced lattice, the thinnest direction first."""

from libc.math cimport floor

from safemip.search.branching.rule cimport BranchingRule
from safemip.search.guidance.fractional cimport Fractionals
from safemip.search.views.lookahead cimport Split


cdef class ThinnestForm(BranchingRule):
    name = "thinnest_form"

    cpdef Split choose(self, Fractionals candidates):
        cdef list ranks = self.pseudocosts.ranks
        cdef int k, rank, chosen = -1, highest = 0
        if ranks is None:
            return None
        for k in range(candidates.count):
            rank = ranks[candidates.items[k].column]
            if rank > highest:
                chosen, highest = k, rank
        if chosen < 0:
            return None
        cdef double value = candidates.items[chosen].value
        return Split(candidates.items[chosen].column, value, 0, 0, value - floor(value) > 0.5)
