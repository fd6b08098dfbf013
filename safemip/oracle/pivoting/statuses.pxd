"""A basis as one status for each variable, and in the compact form of a snapshot.

A snapshot holds the number of variables, their statuses at two bits each, and a byte for the
pricing weight of each basic variable. Good weights save about a tenth of the pivots after a jump.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from safemip.oracle.lu.storage cimport larger, smaller
from safemip.oracle.pivoting.simplex_state cimport (
    AT_LOWER, AT_UPPER, AT_ZERO, BASIC, DOWN, STALE_FACTOR, STALE_VALUES, UP, Engine, Variable,
    list_basics, mark_stale,
)
from safemip.oracle.pivoting.basic_values cimport place_on_bound, restore_costs

cdef enum:
    # A weight's byte is the exponent and three more bits of its double, counted from 2 ** -7.
    WEIGHT_SHIFT = 49
    LEAST_WEIGHT_CODE = (1023 - 7) << 3


cdef inline int outer_status(Engine* e, int variable, int status) noexcept:
    """A slack is minus the activity, so its sides are those of the row swapped."""
    if variable >= e.columns and (status == AT_LOWER or status == AT_UPPER):
        return AT_LOWER + AT_UPPER - status
    return status


cdef inline void set_status(Engine* e, int variable, int status) noexcept:
    """The side is remembered even if the bounds deny it, as new bounds may be about to come."""
    cdef Variable* v = &e.variables[variable]
    cdef double old_value = e.value[variable]
    cdef int old_direction = e.direction[variable]
    if (status == BASIC) != (v.position >= 0):
        mark_stale(e, STALE_FACTOR)
        v.position = 0 if status == BASIC else -1
    if status == BASIC:
        e.status[variable] = BASIC
        return
    place_on_bound(e, variable, DOWN if status == AT_UPPER else UP)
    if e.value[variable] != old_value or e.direction[variable] != old_direction:
        mark_stale(e, STALE_VALUES)
    e.status[variable] = status
    e.work += 10


cdef inline int actual_status(Engine* e, int variable) noexcept:
    """The status under the current bounds."""
    cdef Variable* v = &e.variables[variable]
    if e.status[variable] == BASIC:
        return BASIC
    if v.lower > -INFINITY and (e.status[variable] != AT_UPPER or v.upper == INFINITY):
        return AT_LOWER
    return AT_UPPER if v.upper < INFINITY else AT_ZERO


cdef inline void use_slack_basis(Engine* e) noexcept:
    cdef int k
    mark_stale(e, STALE_FACTOR)
    for k in range(e.columns + e.rows):
        set_status(e, k, AT_LOWER if k < e.columns else BASIC)
        e.last_weight[k] = 1
    restore_costs(e)


cdef inline unsigned char encode_weight(double weight) noexcept:
    cdef unsigned long long bits
    weight = smaller(larger(weight, 1.0 / 128), 3e7)
    memcpy(&bits, &weight, 8)
    return <unsigned char>((bits >> WEIGHT_SHIFT) - LEAST_WEIGHT_CODE)


cdef inline double decode_weight(unsigned char code) noexcept:
    cdef unsigned long long bits = 2ULL * (code + LEAST_WEIGHT_CODE) + 1
    cdef double weight
    bits <<= WEIGHT_SHIFT - 1
    memcpy(&weight, &bits, 8)
    return weight


cdef inline unsigned char pack_four(unsigned char* status) noexcept:
    return status[0] | status[1] << 2 | status[2] << 4 | status[3] << 6


cdef inline Py_ssize_t status_bytes(Py_ssize_t variables) noexcept:
    return (variables + 3) >> 2


cdef inline Py_ssize_t snapshot_size(Py_ssize_t columns, Py_ssize_t rows) noexcept:
    return sizeof(int) + status_bytes(columns + rows) + rows


cdef inline void write_snapshot(Engine* e, unsigned char* snapshot) noexcept:
    cdef int k, count = e.columns + e.rows
    cdef unsigned char* packed = snapshot + sizeof(int)
    cdef unsigned char* weights = packed + status_bytes(count)
    cdef unsigned char* status = e.status
    cdef int* basics = e.active.variable
    memcpy(snapshot, &count, sizeof(int))
    for k in range(status_bytes(count)):
        packed[k] = pack_four(status + 4 * k)
    if e.stale >= STALE_FACTOR:
        memset(weights, encode_weight(1), e.rows)
        return
    for k in range(list_basics(e, basics)):
        weights[k] = encode_weight(e.basics[e.variables[basics[k]].position].weight)
    e.work += 40 + 0.5 * count + 3 * e.rows


cdef inline int snapshot_count(
    const unsigned char* snapshot, Py_ssize_t size, int columns
) noexcept:
    """Its number of variables, or -1 unless it is a snapshot of an LP with so many columns."""
    cdef int count = -1
    if size >= <Py_ssize_t>sizeof(int):
        memcpy(&count, snapshot, sizeof(int))
    return count if count >= columns and size == snapshot_size(columns, count - columns) else -1


cdef inline int read_snapshot(Engine* e, const unsigned char* snapshot, Py_ssize_t size) except -1:
    """Variables that the snapshot lacks are basic, which is right for rows added since."""
    cdef int k, block, status, variables = e.columns + e.rows
    cdef int count = snapshot_count(snapshot, size, e.columns)
    if count < 0:
        raise ValueError("this is not a snapshot of this LP")
    cdef const unsigned char* packed = snapshot + sizeof(int)
    cdef const unsigned char* weights = packed + status_bytes(count)
    cdef int* basics = e.active.variable
    count = min(count, variables)
    for block in range(status_bytes(count)):
        if packed[block] != pack_four(e.status + 4 * block):
            for k in range(4 * block, min(4 * block + 4, count)):
                status = (packed[block] >> 2 * (k & 3)) & 3
                if status != e.status[k]:
                    set_status(e, k, status)
    for k in range(count, variables):
        set_status(e, k, BASIC)
    if e.stale >= STALE_FACTOR:
        for k in range(min(list_basics(e, basics), count - e.columns)):
            e.last_weight[basics[k]] = decode_weight(weights[k])
    e.work += 40 + 0.6 * count + 2 * e.rows
    return 0
