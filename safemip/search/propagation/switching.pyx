"""Propagation of switches: one that is on bounds its column, and one that cannot be on is off."""

cimport cython

from safemip.bounds.box cimport Switch
from safemip.proof.log cimport Fact, ProofLog
from safemip.search.propagation.domain cimport Domain, Propagator


@cython.final
cdef class Switches(Propagator):
    name = "switches"

    cdef int propagate(self, Domain domain) except -1:
        cdef const Switch* one
        cdef int k
        cdef bint turned_off = True
        while turned_off:
            turned_off = False
            domain.work += 4 * domain.switch_count
            for k in range(domain.switch_count):
                one = &domain.switches[k]
                if domain.lower[one.binary] == domain.upper[one.binary]:
                    if domain.lower[one.binary] != one.off:
                        self.enforce(domain, one)
                elif domain.lower[one.column] > 0 if one.upper else domain.upper[one.column] < 0:
                    self.turn_off(domain, one)
                    turned_off = True
                if domain.infeasible:
                    return 0
        return 0

    cdef int enforce(self, Domain domain, const Switch* one) except -1:
        cdef Fact fact = -1
        if domain.upper[one.column] <= 0 if one.upper else domain.lower[one.column] >= 0:
            return 0
        if domain.recording:
            fact = (domain.upper_fact if one.off else domain.lower_fact)[one.binary]
            fact = domain.log.derive_by_switch(one.number, one.column, one.upper, fact)
        return domain.imply(self, one.column, one.upper, 0, fact)

    cdef int turn_off(self, Domain domain, const Switch* one) except -1:
        cdef Fact fact = -1
        if domain.recording:
            fact = (domain.lower_fact if one.upper else domain.upper_fact)[one.column]
            fact = switched_off(domain.log, one.binary, one.off, one.column, one.upper, one.number, fact)
        return domain.imply(self, one.binary, not one.off, one.off, fact)


cpdef Fact switched_off(
    ProofLog log, int binary, int off, int column, bint upper, int number, Fact beyond
) except -2:
    """The fact that a switch is off, from one that puts its column `beyond` zero."""
    cdef Fact on = log.assume_bound(binary, off, 1 - off)
    cdef Fact absurd = log.refute([(log.derive_by_switch(number, column, upper, on), 1), (beyond, 1)])
    cdef Fact other = log.assume_bound(binary, not off, off)
    return log.join(absurd, on, other, other)
