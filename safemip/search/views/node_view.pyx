"""The current node, to look at."""


cdef class NodeView:
    """`box` has the node's bounds and `root` the root's.

    The simplex is the search's own, and may be used at will: all that it holds is a guess.
    """

    def __init__(self, Relaxation relaxation not None):
        self._relaxation = relaxation
        self.box, self.root = BoxView(relaxation.domain), BoxView(relaxation.domain.root)
        self.simplex, self.lp = relaxation.simplex, relaxation.lp
        self.model_rows = relaxation.model_rows

    cpdef RowsView rows(self):
        """The model's rows and then the cuts, until cuts next come or go."""
        return RowsView(self._relaxation.rows)

    cpdef double cutoff(self) noexcept:
        """The objective value at which the simplex gives up."""
        return self._relaxation.cutoff

    cpdef double lp_work(self) noexcept:
        """The clock of the simplex and the propagation."""
        return self._relaxation.simplex.work + self._relaxation.domain.work
