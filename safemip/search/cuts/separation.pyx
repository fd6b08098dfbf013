# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""One round of separation: every separator looks at the LP's vertex, and the pool chooses."""

from libc.math cimport floor

from safemip.oracle.simplex cimport DualSimplex
from safemip.proof.log cimport ProofLog
from safemip.search.cuts.implications cimport Implications
from safemip.search.cuts.pool cimport Pool
from safemip.search.cuts.prover cimport Prover
from safemip.search.cuts.separator cimport Separator
from safemip.search.cuts.vertex cimport Vertex, row_size
from safemip.search.cuts.workshop cimport Workshop
from safemip.search.domain cimport Domain
from safemip.search.relaxation cimport Relaxation

from safemip.search.cuts.cliques import CliqueSeparator
from safemip.search.cuts.covers import CoverSeparator
from safemip.search.cuts.gomory import GomorySeparator
from safemip.search.cuts.implied_bounds import ImpliedBoundSeparator
from safemip.search.cuts.paths import PathSeparator
from safemip.search.cuts.zero_half import ZeroHalfSeparator


cdef class Separation:
    """The compiled side of the cut loop."""

    cdef Relaxation relaxation
    cdef ProofLog log
    cdef Vertex vertex
    cdef Workshop workshop
    cdef Implications table
    cdef dict separators

    def __cinit__(self, Relaxation relaxation, Domain domain, ProofLog log):
        self.relaxation = relaxation
        self.log = log
        self.vertex = Vertex(domain.root, relaxation.model_rows)
        self.workshop = Workshop(self.vertex, Prover(domain.root, log.active), Pool(self.vertex))
        self.table = Implications(domain)
        separators = [
            ImpliedBoundSeparator(self.workshop, self.table),
            CliqueSeparator(self.workshop, self.table),
            CoverSeparator(self.workshop),
            PathSeparator(self.workshop),
            ZeroHalfSeparator(self.workshop),
            GomorySeparator(self.workshop, relaxation),
        ]
        self.separators = {separator.name: separator for separator in separators}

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
        cdef const double* x = self.relaxation.simplex.x
        cdef int column, fractional = 0
        self.vertex.rows = self.relaxation.rows
        self.vertex.move(x)
        for column in range(self.vertex.columns):
            if self.vertex.box.integer[column]:
                fractional += 1e-6 < x[column] - floor(x[column]) < 1 - 1e-6
        return fractional

    def allow_probing(self, double work):
        """Let the implication table take this much more work."""
        self.table.allowance += work

    def separate(self, str name, double work):
        """Run one separator for about this much work. Returns the number of cuts that it pooled."""
        cdef Separator separator = self.separators[name]
        cdef int before = self.workshop.pool.cuts.count
        self.workshop.origin = name
        separator.work_limit = self.work + work
        separator.separate()
        return self.workshop.pool.cuts.count - before

    def select(self, int most_cuts, int most_entries, added):
        """The best pooled cuts, with their proofs logged. `added` counts them by separator."""
        return self.workshop.pool.select(self.log, most_cuts, most_entries, added)

    def retire(self, rows):
        """Move these cuts from the LP to the pool."""
        cdef bytearray kept = bytearray(b"\x01") * self.relaxation.rows.count
        cdef int row
        for row in rows:
            self.workshop.pool.take_back(self.relaxation.rows, row)
            kept[row] = False
        self.relaxation.keep_rows(kept)

    def cut_states(self):
        """For each cut in the LP: whether its slack is basic, its dual value, and its size."""
        cdef DualSimplex simplex = self.relaxation.simplex
        cdef int row
        basic = {simplex.basic_variable(row) - simplex.columns for row in range(simplex.rows)}
        return [
            (row in basic, simplex.y[row], row_size(self.relaxation.rows, row))
            for row in range(self.relaxation.model_rows, simplex.rows)
        ]
