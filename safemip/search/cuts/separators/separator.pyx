"""What the cut loop asks of a separator."""


cdef class Separator:
    """A search for one family of cuts. Subclasses give it a `name`."""

    appetite = 1  # the work that one useful cut may cost, relative to other separators

    def __cinit__(self, Workshop workshop):
        self.workshop = workshop
        self.vertex = workshop.vertex

    cdef int separate(self) except -1:
        """Suggest cuts for the vertex to the workshop, for as long as `may_go_on`."""
        raise NotImplementedError

    cdef bint may_go_on(self) noexcept:
        return self.vertex.work + self.workshop.prover.work < self.work_limit
