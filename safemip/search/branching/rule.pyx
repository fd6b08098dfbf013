"""What the search asks of a branching rule."""


cdef class BranchingRule:
    """One way to pick a split. A subclass has a `name`."""

    def __cinit__(self, Lookahead node not None, Pseudocosts pseudocosts not None):
        self.node = node
        self.pseudocosts = pseudocosts

    cpdef Split choose(self, Fractionals candidates):
        """A split, or `None` to leave it to the next rule. Stop once `node.has_tightened()`."""
        raise NotImplementedError
