"""What a branching rule may do with a node: try one side of a split, and suggest a split.

A side is ruled out only by the same proofs that close a node. A suggestion counts only if both
halves are smaller than the node, and they have all its integer points whatever the rule says.
"""

cimport cython
from libc.math cimport fabs, floor

from safemip.bounds.rounding cimport WHOLE
from safemip.oracle.simplex cimport CUTOFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL
from safemip.proof.log cimport Fact


@cython.final
cdef class Split:
    """`x[column] <= floor(value)` or not. The gains are guesses at how far each half's LP rises."""

    def __cinit__(
        self, int column, double value, double down_gain=0, double up_gain=0, bint up_first=False
    ):
        self.column, self.value = column, value
        self.down_gain, self.up_gain, self.up_first = down_gain, up_gain, up_first


@cython.final
cdef class Lookahead(NodeView):
    def __init__(self, NodeProver prover not None):
        NodeView.__init__(self, prover.relaxation)
        self._prover = prover
        self._domain = prover.domain
        self._fractionals = Fractionals(self.box)

    def lend(self, choose):
        """For the search: let `choose` make trials, and return its split if that is one.

        There is none if a trial has tightened the node. The LP's results are stale afterwards.
        """
        cdef Split split
        self._lent, self._saved, self._tightened = True, False, False
        try:
            split = choose()
        finally:
            self._lent = False
        if self._tightened or split is None or not self._can_split(split.column, split.value):
            return None
        return split

    cpdef bint has_tightened(self) noexcept:
        """Whether a trial has ruled out a side, which ends this choice."""
        return self._tightened

    cdef bint _can_split(self, int column, double value) noexcept:
        return (
            0 <= column < self._domain.columns and self._domain.integer[column]
            and self._domain.lower[column] <= value < self._domain.upper[column]
            and fabs(value) < WHOLE - 1
        )

    cpdef Trial try_side(self, int column, double value, bint up) except *:
        """Propagate one half of a split and start on its LP. If it is refuted, impose the other."""
        if self._tightened or not (self._lent and self._can_split(column, value)):
            raise ValueError("this trial cannot be made now")
        cdef Domain domain = self._domain
        cdef Trial trial = Trial(False, False, 0, 0)
        cdef double bound = floor(value) + up
        cdef int status, trail_size = domain.trail_size
        cdef Fact assumption, absurd = -1
        if not self._saved:
            self._relaxation.sync()
            self._relaxation.simplex.save()
            self._saved = True
        self.trials += 1
        domain.push()
        try:
            assumption = domain.assume(column, not up, bound)
            if not domain.propagate():
                trial.refuted, absurd = True, domain.conflict
                self._prover.clauses.learn_from_propagation()
            else:
                status = self._relaxation.solve(25 + self._relaxation.rows.count // 60)
                if status == CUTOFF or status == INFEASIBLE:
                    trial.refuted = self._prover.refutes(status)
                    absurd = self._prover.fact
                trial.solved = status == OPTIMAL or status == CUTOFF or status == ITERATION_LIMIT
                trial.objective = self.simplex.objective
                if status == OPTIMAL and not self._fractionals.gather(self.simplex.x, 1e-6):
                    self.integral_point = self.simplex.primal().copy()
                self._relaxation.simplex.restore()
            trial.inferences = domain.trail_size - trail_size
        finally:
            domain.pop()
        if trial.refuted:
            self._tightened = True
            domain.exclude(column, not up, bound, assumption, absurd)
        return trial
