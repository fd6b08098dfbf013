"""One round of separation: every separator looks at the LP's vertex, and the best cuts are chosen."""

from libc.math cimport floor

from safemip.bounds.readonly cimport RowsView, row_size
from safemip.oracle.simplex cimport DualSimplex
from safemip.search.cuts.judge.cut_prover cimport CutProver
from safemip.search.cuts.separators.selection cimport Selection
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.separators.vertex cimport Vertex
from safemip.search.cuts.separators.workshop cimport Workshop
from safemip.search.views.node_view cimport NodeView

from safemip.search.cuts.separators.families import SEPARATORS
from safemip.search.guidance.tallies import Tally


cdef class Separation:
    """The compiled side of the cut loop."""

    cdef NodeView node
    cdef Vertex vertex
    cdef Workshop workshop
    cdef Selection selection
    cdef dict separators
    cdef readonly dict tallies

    def __cinit__(self, NodeView node, CutProver prover):
        self.node = node
        self.workshop = Workshop(node, prover)
        self.vertex = self.workshop.vertex
        self.selection = Selection(self.vertex)
        self.separators = {kind.name: kind(self.workshop) for kind in SEPARATORS}
        self.tallies = {name: Tally(name) for name in self.separators}

    @property
    def appetites(self):
        """The separators by name, in the order in which they should run."""
        return {name: separator.appetite for name, separator in self.separators.items()}

    @property
    def work(self):
        """A deterministic clock, in about nanoseconds. Probing is on the domain's."""
        return self.vertex.work + self.workshop.prover.work

    def look(self):
        """Take the simplex's point as the vertex. Returns its number of fractional columns."""
        cdef const double* x = self.node.simplex.x
        cdef int column, fractional = 0
        self.vertex.move(self.node.rows(), x)
        for column in range(self.vertex.columns):
            if self.vertex.box.integer[column]:
                fractional += 1e-6 < x[column] - floor(x[column]) < 1 - 1e-6
        return fractional

    def allow_probing(self, double work):
        """Let the implication table take this much more work."""
        self.workshop.prover.table.allowance += work

    def separate(self, str name, double work):
        """Run one separator for about this much work, after `look`."""
        cdef Separator separator = self.separators[name]
        cdef double started = self.work + self.node.lp_work()
        self.workshop.origin, self.workshop.submitted = name, 0
        separator.work_limit = self.work + work
        separator.separate()
        self.tallies[name].note(self.workshop.submitted > 0, self.work + self.node.lp_work() - started)

    def select(self, RowsView pooled, int most_cuts, int most_entries):
        """The ids of the best of these cuts."""
        return self.selection.select(pooled, most_cuts, most_entries)

    def cut_states(self, int first):
        """By id, for each row from `first` on: whether its slack is basic, its dual, and its size."""
        cdef DualSimplex simplex = self.node.simplex
        cdef RowsView rows = self.node.rows()
        cdef int row
        cdef set basic = set()
        for row in range(simplex.rows):
            if simplex.basic_variable(row) >= simplex.columns + first:
                basic.add(simplex.basic_variable(row) - simplex.columns)
        return {
            rows.id[row]: (row in basic, simplex.y[row], row_size(rows, row))
            for row in range(first, simplex.rows)
        }
