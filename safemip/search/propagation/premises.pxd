from libc.math cimport INFINITY

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport ProofLog


cdef inline int state_constraint(ProofLog log, Rows rows, int row, Box box) except -1:
    """Begin a set of premises with a row's left side and the bounds of its largest activity."""
    cdef int j, k
    log.begin()
    log.weigh(rows.lhs_fact[row], 1)
    for k in range(rows.start[row], rows.start[row + 1]):
        j = rows.index[k]
        if rows.value[k] > 0:
            if box.upper[j] < INFINITY:
                log.allow(box.upper_fact[j])
        elif box.lower[j] > -INFINITY:
            log.allow(box.lower_fact[j])
    return 0
