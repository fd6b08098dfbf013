"""Sequencing cuts: a job starts only after all that come before it on its machine have run."""

from safemip.search.cuts.judge.sequence_prover cimport SequenceProver
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.separators.workshop cimport Workshop

cdef int LARGEST_MACHINE = 100


cdef class SequenceSeparator(Separator):
    name = "sequence"
    appetite = 20

    cdef SequenceProver judge
    cdef list jobs  # each column, with the others of its machine and their arcs to it
    cdef int turn

    def __cinit__(self, Workshop workshop):
        self.judge = SequenceProver(workshop.prover, self.vertex.model_rows)
        arcs = self.judge.clashes()
        self.jobs = []
        for machine in _machines(arcs):
            lengths = {j: min([arcs[j, k].gap for k in machine if k != j]) for j in machine}
            for last in machine:
                before = [(j, lengths[j], *arcs[j, last][:2]) for j in machine if j != last]
                self.jobs.append((last, before))

    cdef int separate(self) except -1:
        for _ in range(len(self.jobs)):
            if not self.may_go_on():
                break
            self.turn = (self.turn + 1) % len(self.jobs)
            last, before = self.jobs[self.turn]
            others = self.best_set(last, before)
            if others:
                self.vertex.work += 200 * len(others) * len(others)
                if self.judge.conclude(last, others):
                    self.workshop.submit()
        return 0

    cdef list best_set(self, int last, list before):
        """The jobs from some release time on, for which the cut is most violated."""
        cdef const double* lower = self.vertex.box.lower
        cdef double length, share, load = 0, best = self.vertex.variables[last].value + 1e-4
        cdef int j, binary, value, size = 0
        cdef list others = []
        self.vertex.work += 300 * len(before)
        for _, (j, length, binary, value) in sorted([(-lower[job[0]], job) for job in before]):
            share = self.vertex.variables[binary].value
            load += length * (share if value else 1 - share)
            others.append(j)
            if min(lower[j], lower[last]) + load >= best:
                best, size = min(lower[j], lower[last]) + load, len(others)
        return others[:size]


cdef list _machines(dict arcs):
    """Sets of three or more columns that all clash, grown greedily from each pair not yet in one."""
    cdef dict neighbours = {}
    cdef set covered = set()
    cdef list machines = [], machine
    for j, k in arcs:
        neighbours.setdefault(j, set()).add(k)
    for j, k in arcs:
        if (j, k) not in covered:
            machine, candidates = [j, k], neighbours[j] & neighbours[k]
            while candidates and len(machine) < LARGEST_MACHINE:
                machine.append(min(candidates))
                candidates &= neighbours[machine[len(machine) - 1]]
            covered.update([(j, k) for j in machine for k in machine])
            if len(machine) > 2:
                machines.append(machine)
    return machines
