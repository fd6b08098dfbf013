"""A scratch copy of the current node for heuristics, made of levels of the domain that are undone.

Bounds move only on an excursion, whose levels lie above all of the search's own. An excursion
starts only within `lend`, which ends it whatever the heuristic does. All that outlasts it is the
conflicts that it met, and those are proven again over the root's bounds.
"""

cimport cython
from libc.math cimport INFINITY, ceil, floor

from contextlib import contextmanager

# One LP of an excursion may take this much work, and this share of all the search's so far.
_LEAST_PATIENCE = 5e8
_SHARE_FOR_ONE_LP = 0.25


@cython.final
cdef class Sandbox(NodeView):
    def __init__(self, NodeProver prover not None, navigator):
        NodeView.__init__(self, prover.relaxation)
        self._prover = prover
        self._domain = prover.domain
        self._navigator = navigator

    def lend(self, call):
        """For the search: let `call` make excursions. It may leave the domain at the root."""
        if self._lent:
            raise RuntimeError("the sandbox is lent already")
        self._lent = True
        try:
            call()
        finally:
            self._lent = False
            self._undo()

    @contextmanager
    def excursion(self, bint from_root=False, bint with_costs=False):
        """Within this, bounds and cutoff may be changed at will, and nothing is logged.

        The basis is as before afterwards, but the LP's results are stale. The simplex's costs may
        be changed too, `with_costs`.
        """
        if self._floor or not self._lent:
            raise RuntimeError("no excursion can start now")
        self._relaxation.sync()
        self._relaxation.simplex.save()
        basis = self._relaxation.simplex.snapshot() if with_costs else None
        if from_root:
            self._navigator.leave()
        self._recording, self._cutoff = self._domain.recording, self._relaxation.cutoff
        self._domain.push()
        self._domain.recording = False
        self._floor = self._domain.depth
        self._patience = _LEAST_PATIENCE + _SHARE_FOR_ONE_LP * self._prover.work()
        self._excursions = own = self._excursions + 1
        try:
            yield
        finally:
            if self._excursions == own:  # One that was left open must not end a later one.
                self._undo()
                if with_costs:
                    self._prover.margins.apply()
                    self._relaxation.simplex.resume(basis)

    @contextmanager
    def level(self):
        """Undoes all changes within it, however many levels they have opened."""
        cdef int depth = self._domain.depth
        self.push()
        try:
            yield
        finally:
            while self._floor and self._domain.depth > max(depth, self._floor):
                self._domain.pop()

    cdef int _undo(self) except -1:
        if self._floor:
            while self._domain.depth >= self._floor:
                self._domain.pop()
            self._floor = 0
            self._domain.recording, self._relaxation.cutoff = self._recording, self._cutoff
            self._relaxation.simplex.restore()
            self._relaxation.sync_all()
        return 0

    cdef int _require_excursion(self) except -1:
        if not self._floor:
            raise RuntimeError("this needs an excursion")
        return 0

    @property
    def work(self):
        """The clock of the stage's search."""
        return self._prover.work()

    cpdef int solve(self) except -1:
        """Solve the LP of the bounds as they are. Returns an LpStatus.

        On an excursion it is ITERATION_LIMIT if the LP stalls, as a guess is not worth waiting for.
        """
        return self._relaxation.solve(-1, self._patience if self._floor else INFINITY)

    cpdef bint is_empty(self) noexcept:
        return self._domain.infeasible

    cdef int change_count(self) noexcept:
        """How many changes have led from the stage's problem to these bounds."""
        return self._domain.trail_size

    cdef int changed_bound(self, int change) noexcept:
        """`2 * column + upper` for one of those changes."""
        return 2 * self._domain.trail[change].column + self._domain.trail[change].upper

    cpdef int push(self) except -1:
        self._require_excursion()
        return self._domain.push()

    cpdef int pop(self) except -1:
        """Undo all changes since the matching `push`."""
        self._require_excursion()
        if self._domain.depth == self._floor:
            raise IndexError("the excursion has no level left to undo")
        return self._domain.pop()

    cpdef bint tighten(self, int column, bint upper, double value) except -1:
        """Impose a bound. False if the node is then empty."""
        self._require_excursion()
        if not 0 <= column < self._domain.columns:
            raise IndexError(f"there is no column {column}")
        if self._domain.integer[column]:
            value = floor(value) if upper else ceil(value)
        return self._domain.tighten(column, upper, value, -1)

    cpdef bint propagate(self) except -1:
        """False if the node is then empty."""
        self._require_excursion()
        return self._domain.propagate()

    cpdef int set_cutoff(self, double value) except -1:
        """For the simplex alone: no proof rests on it."""
        self._require_excursion()
        self._relaxation.cutoff = value
        return 0

    cpdef int learn_from_lp(self) except -1:
        """Keep a conflict, if the LP just solved refutes these bounds."""
        self._require_excursion()
        return self._prover.refutes(self._relaxation.status)

    cpdef int learn_from_propagation(self) except -1:
        """Keep a conflict, if propagation has emptied the node."""
        self._require_excursion()
        return self._prover.clauses.learn_from_propagation()
