cimport cython
from cpython.ref cimport PyObject
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.writing.form cimport Entry, Form
from safemip.proof.writing.live_facts cimport LiveFacts
from safemip.proof.log cimport Fact
from safemip.proof.words.spelling cimport Ratio
from safemip.proof.recording.records cimport Record
from safemip.proof.words.wide cimport add_small, is_short, magnitude, negate
from safemip.proof.writing.stated_fact cimport Statement

cdef enum:
    LIMBS = 4            # of a coefficient or a multiplier
    SIDE_LIMBS = 8       # of a right side
    FRACTION_BITS = 128  # of a right side
    EXACT = 0            # as a precision: the weights as they were recorded
    # Sums have under 2**31 terms, so these leave room for every carry and the sign.
    TERM_BITS = 64 * LIMBS - 34
    VALUE_BITS = 64 * (SIDE_LIMBS - LIMBS) - FRACTION_BITS - 34


cdef struct Wide:
    uint64_t limb[LIMBS]


cdef struct Side:
    uint64_t limb[SIDE_LIMBS]


cdef struct Premise:
    PyObject* loaded
    PyObject* statement  # the same, or a copy that is about that over `2**dropped`
    int dropped
    int needed    # the bits that its entries must keep
    Ratio weight  # of the loaded one
    double integer_weight, size  # about the weight of its integer entries, and its largest term
    bint keeps_weight  # a rounded sum only scales it
    Entry* entries  # NULL for a bound, which has the one entry `unit`
    Entry unit
    int count, tails, exponent, bits, fraction_bits
    uint64_t denominator, fraction
    uint64_t mantissa, factor  # the sum has its integer entries times `mantissa * factor << shift`
    int shift
    Wide multiplier  # of its statement, in the scaled sum


cdef struct Allowed:
    long long loaded  # the number of the last premises that allowed any
    PyObject* strongest
    PyObject* weakest


cdef struct Column:
    Wide total
    long long summed  # the number of the last sum that touched it
    PyObject* bound   # the one chosen to cancel it, or NULL
    double side       # the `rhs_below` of that
    PyObject* own[2]  # the model's bounds, or NULL if infinite
    double own_side[2]
    char knows_own[2]  # those are looked up when first needed
    Allowed allowed[2]  # its lower and upper bounds


@cython.final
cdef class Combination:
    cdef LiveFacts live
    cdef Buffer premise_space, cited
    cdef Premise* premises
    cdef int count, loaded_count  # sums may add premises after the loaded ones
    cdef Premise target    # its multiplier is the scale of the sum
    cdef list lemmas       # allowed rows that the certificate has anyway
    cdef Column* columns
    cdef int* support      # the columns that the sum has touched, less those that cancelled at once
    cdef int length
    cdef int column_count
    cdef int64_t* narrow   # by column: the small terms of a dense sum, and zero between sums
    cdef int narrow_bits   # of such a term, or zero
    cdef Side rhs
    cdef bint rounded      # the sum is of rounded weights
    cdef bint replaced     # some premises are copies
    cdef double heaviest   # about the largest term of the weighted premises
    cdef double largest    # the same at the scale of the sum
    cdef int unit          # an exact sum is scaled by `common / 2**unit`
    cdef uint64_t common   # zero if that does not fit
    cdef long long loads, sums

    cdef bint load(self, Record* record, const Fact* cited, Form target) except -1
    cdef bint load_row(self, Statement row, int exponent, Form target) except -1
    cdef bint use_only(self, Statement lemma) except -1
    cdef int replace(self, Premise* premise, Statement copy, int dropped) except -1
    cdef int restore(self) except -1
    cdef double negligible(self, int precision) noexcept
    cdef bint add_up(self, int precision) except -1
    cdef bint add_units(self, Statement row, const Wide* multiplier) except -1


cdef Wide scaled_entry(const Premise* target, int k) noexcept
cdef bint add_to_side(Side* side, const Wide* multiplier, double value) noexcept
cdef double about(const uint64_t* x, int limbs) noexcept


cdef inline bint add_to_parts(Side* side, int64_t* whole, const Wide* multiplier, double value) noexcept:
    """`add_to_side`, but small whole products gather in `whole`, which `add_whole` adds at the end."""
    if value == 0:
        return True
    cdef double product = <double> <int64_t> magnitude(multiplier.limb[0]) * value
    if is_short(multiplier.limb, LIMBS) and fabs(product) + fabs(value) < 1e15 and <int64_t> value == value:
        whole[0] += <int64_t> product
        if magnitude(whole[0]) >> 62:
            add_whole(side, whole[0])
            whole[0] = 0
        return True
    return add_to_side(side, multiplier, value)


cdef inline void add_whole(Side* side, int64_t whole) noexcept:
    add_small(side.limb + FRACTION_BITS // 64, SIDE_LIMBS - FRACTION_BITS // 64, whole)


cdef inline Wide absolute(const Wide* x) noexcept:
    cdef Wide size = x[0]
    if size.limb[LIMBS - 1] >> 63:
        negate(size.limb, LIMBS)
    return size
