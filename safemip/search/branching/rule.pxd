from safemip.search.guidance.fractional cimport Fractionals
from safemip.search.guidance.pseudocosts cimport Pseudocosts
from safemip.search.views.lookahead cimport Lookahead, Split


cdef class BranchingRule:
    cdef readonly Lookahead node
    cdef readonly Pseudocosts pseudocosts
    cdef readonly long long calls, successes
    cdef readonly double work

    cpdef Split choose(self, Fractionals candidates)
