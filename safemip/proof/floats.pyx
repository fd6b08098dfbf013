# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The claims that compiled code makes in doubles, for callers in Python."""

from array import array

from safemip.proof.log cimport ProofLog


cdef class Staged:
    """Premises staged on `log`: pairs of a fact and its weight, and allowed bounds."""

    cdef ProofLog log

    def __init__(self, ProofLog log not None, weights, bounds=()):
        self.log = log
        log.begin()
        for fact, weight in weights:
            log.weigh(fact, weight)
        for bound in bounds:
            log.allow(bound)

    def claim_absurd(self):
        return self.log.claim_absurd()

    def claim_objective(self, double value):
        return self.log.claim_objective(value)

    def claim_bound(self, int column, bint upper, double value):
        return self.log.claim_bound(column, upper, value)

    def claim_row(self, dict coefs, double rhs, bint rounded=False):
        index, value = array("i", coefs), array("d", coefs.values())
        return self.log.claim_row(
            len(coefs), <int*> address(index), <double*> address(value), rhs, rounded
        )


def assume_row(ProofLog log not None, dict coefs, double rhs):
    index, value = array("i", coefs), array("d", coefs.values())
    return log.assume_row(len(coefs), <int*> address(index), <double*> address(value), rhs)


cdef size_t address(numbers) except? 0:
    return numbers.buffer_info()[0]
