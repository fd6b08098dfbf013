cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.writing.form cimport Entry, Form
from safemip.proof.writing.live_facts cimport LiveFacts
from safemip.proof.log cimport Fact
from safemip.proof.words.spelling cimport Ratio
from safemip.proof.recording.records cimport Record
from safemip.proof.words.wide cimport negate

cdef enum:
    LIMBS = 4            # of a coefficient or a multiplier
    SIDE_LIMBS = 8       # of a right side
    FRACTION_BITS = 128  # of a right side
    EXACT = 0            # as a precision: the weights as they were recorded


cdef struct Wide:
    uint64_t limb[LIMBS]


cdef struct Side:
    uint64_t limb[SIDE_LIMBS]


cdef struct Premise:
    PyObject* statement
    Ratio weight
    double integer_weight, size  # about the weight of its integer entries, and its largest term
    Entry* entries  # NULL for a bound, which has the one entry `unit`
    Entry unit
    int count, exponent, bits
    uint64_t denominator
    Wide multiplier  # of its statement, in the scaled sum


cdef struct Column:
    Wide total
    long long summed      # the number of the last sum that touched it
    long long allowed[2]  # the number of the last premises that allowed its lower or upper bound
    PyObject* bound[2]


@cython.final
cdef class Combination:
    cdef LiveFacts live
    cdef int own_columns  # those after them are defined ones
    cdef Buffer premise_space
    cdef Premise* premises
    cdef int count
    cdef Premise target    # its multiplier is the scale of an exact sum
    cdef Column* columns
    cdef int* support      # the columns on which the sum is not zero
    cdef int length
    cdef Side rhs
    cdef bint rounded      # the sum is of rounded weights
    cdef int unit          # an exact sum is scaled by `common / 2**unit`
    cdef uint64_t common
    cdef long long loads, sums

    cdef bint load(self, Record* record, const Fact* cited, list words, Form target) except -1
    cdef bint add_up(self, int precision) except -1
    cdef PyObject* bound_for(self, int column) except? NULL


cdef Wide scaled_entry(Combination combination, const Entry* entry) noexcept
cdef bint add_to_side(Side* side, const Wide* multiplier, double value) noexcept


cdef inline Wide absolute(const Wide* x) noexcept:
    cdef Wide size = x[0]
    if size.limb[LIMBS - 1] >> 63:
        negate(size.limb, LIMBS)
    return size
