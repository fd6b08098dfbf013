"""The weighted sum of a claim's premises, scaled to integers of fixed width.

Coefficients are exact. The right side is a lower bound: it takes each premise's right side rounded
down to a double and then to a multiple of `2**-FRACTION_BITS`. Whatever does not fit is declined,
and left to rational arithmetic.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, frexp, ldexp, rint
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport reserve
from safemip.proof.words.spelling cimport read_ratio
from safemip.proof.recording.records cimport premise_count, weights_of
from safemip.proof.writing.stated_fact cimport Statement
from safemip.proof.words.wide cimport (
    add_product, add_small, bit_length, clear, high_product, magnitude, sign, split_double,
)

cdef enum:
    # Sums have under 2**31 terms, so these leave room for every carry and the sign.
    TERM_BITS = 64 * LIMBS - 34
    VALUE_BITS = 64 * (SIDE_LIMBS - LIMBS) - FRACTION_BITS - 34


@cython.final
cdef class Combination:
    """Borrows its statements from `live`, so it is valid during one record."""

    def __init__(self, LiveFacts live, int columns):
        self.live = live
        self.own_columns = live.originals.problem.num_cols
        self.columns = <Column*> allocate(columns, sizeof(Column))
        self.support = <int*> allocate(columns, sizeof(int))

    def __dealloc__(self):
        free(self.premise_space.data)
        free(self.columns)
        free(self.support)

    cdef bint load(self, Record* record, const Fact* cited, list words, Form target) except -1:
        """Take the premises of a record, with its `words` if it is exact. Sums will subtract `target`."""
        cdef Statement statement
        cdef Premise* premise
        cdef int k
        self.loads += 1
        self.count = record.weighted
        self.premises = <Premise*> reserve(&self.premise_space, self.count * sizeof(Premise))
        for k in range(self.count):
            premise, statement = self.premises + k, self.live.statement(cited[k])
            premise.statement = <PyObject*> statement
            if statement.absurd or not read_weight(record, words, k, &premise.weight):
                return False
            if statement.column >= 0:
                describe_bound(premise, statement.column, statement.upper)
            elif not describe(premise, statement.shared_form):
                return False
        for k in range(self.count, premise_count(record)):
            statement = self.live.find(cited[k])
            if statement is not None and statement.column >= 0:
                allow(self, statement)
        self.target.weight, self.target.count = Ratio(1, 0, 1), 0
        self.target.exponent, self.target.bits, self.target.denominator = 0, 0, 1
        return (target is None or describe(&self.target, target)) and find_scale(self)

    cdef bint add_up(self, int precision) except -1:
        """Form the sum. A `precision` in bits rounds the weights, if that makes them shorter."""
        cdef int unit = self.unit, k, column, kept = 0
        cdef double negligible = 0
        if precision != EXACT:
            unit = rounding_unit(self, precision, &negligible)
        self.rounded = precision != EXACT and (unit > self.unit or self.common > 1)
        self.sums += 1
        self.length = 0
        clear(self.rhs.limb, SIDE_LIMBS)
        for k in range(self.count):
            if not add_premise(self, self.premises + k, unit, negligible):
                return False
        if precision == EXACT and not add_exactly(self, &self.target, True):
            return False
        for k in range(self.length):
            column = self.support[k]
            if sign(self.columns[column].total.limb, LIMBS):
                self.support[kept] = column
                kept += 1
        self.length = kept
        return True

    cdef PyObject* bound_for(self, int column) except? NULL:
        """The bound that cancels a column of the sum, or NULL.

        Rounded weights can flip a sign, and then the model's own bound may serve.
        """
        cdef Column* entry = self.columns + column
        cdef bint upper = not entry.total.limb[LIMBS - 1] >> 63
        if entry.allowed[upper] == self.loads:
            return entry.bound[upper]
        if not self.rounded or column >= self.own_columns:
            return NULL
        original = self.live.find(2 * <Fact> column + upper)
        return NULL if original is None else <PyObject*> original


cdef inline bint read_weight(Record* record, list words, int k, Ratio* weight) except -1:
    """False unless the weight is positive and fits."""
    if record.exact:
        return read_ratio(words[k], weight) and weight.mantissa > 0
    weight.mantissa, weight.denominator = split_double(weights_of(record)[k], &weight.exponent), 1
    return 0 < weights_of(record)[k] < INFINITY


cdef inline void describe_bound(Premise* premise, int column, bint upper) noexcept:
    premise.entries, premise.unit = NULL, Entry(column, 0, -1 if upper else 1)
    premise.count, premise.exponent, premise.bits, premise.denominator = 1, 0, 1, 1


cdef inline bint describe(Premise* premise, Form form) except -1:
    if not form.pack():
        return False
    premise.entries, premise.count, premise.bits = form.entries, form.count, form.bits
    premise.exponent, premise.denominator = form.exponent, form.denominator
    return True


cdef inline void allow(Combination self, Statement bound) noexcept:
    cdef Column* column = self.columns + bound.column
    if (
        column.allowed[bound.upper] != self.loads
        or (<Statement> column.bound[bound.upper]).rhs_below < bound.rhs_below
    ):
        column.allowed[bound.upper] = self.loads
        column.bound[bound.upper] = <PyObject*> bound


cdef bint find_scale(Combination self) noexcept:
    """Find the factor that makes the exact sum and its multipliers whole."""
    cdef Premise* premise
    cdef uint64_t denominator, divisor, rest
    cdef int k
    self.unit, self.common = self.target.exponent, self.target.denominator
    for k in range(self.count):
        premise = self.premises + k
        self.unit = min(self.unit, premise.weight.exponent + premise.exponent)
        if high_product(premise.denominator, premise.weight.denominator):
            return False
        denominator = premise.denominator * premise.weight.denominator
        if denominator > 1:
            divisor, rest = self.common, denominator
            while rest:
                divisor, rest = rest, divisor % rest
            if high_product(self.common // divisor, denominator):
                return False
            self.common = self.common // divisor * denominator
    return True


cdef int rounding_unit(Combination self, int precision, double* negligible) noexcept:
    """The power of two to round weights to, so that each moves the sum by `negligible` at most."""
    cdef double largest = 0
    cdef int k, exponent, bits = 0
    cdef Premise* premise
    for k in range(self.count):
        premise = self.premises + k
        premise.integer_weight = ldexp(
            <double> premise.weight.mantissa / (premise.denominator * premise.weight.denominator),
            premise.weight.exponent + premise.exponent,
        )
        premise.size = ldexp(premise.integer_weight, premise.bits)
        largest = max(largest, premise.size)
    if not 1e-200 < largest < 1e200:
        return self.unit
    frexp(largest, &exponent)
    negligible[0] = ldexp(1, exponent - precision - 1)
    for k in range(self.count):
        if self.premises[k].bits > bits and self.premises[k].size >= negligible[0]:
            bits = self.premises[k].bits
    return exponent - precision - bits


cdef bint add_premise(Combination self, Premise* premise, int unit, double negligible) noexcept:
    cdef double whole
    cdef uint64_t mantissa
    cdef int shift
    if self.rounded:
        whole = 0
        if premise.size >= negligible:
            whole = rint(ldexp(premise.integer_weight, -unit))
        if whole == INFINITY:
            return False
        mantissa = split_double(whole, &shift)
        if not add_row(self, premise, mantissa, shift, 1, False):
            return False
    elif not add_exactly(self, premise, False):
        return False
    return add_to_side(&self.rhs, &premise.multiplier, (<Statement> premise.statement).rhs_below)


cdef bint add_exactly(Combination self, Premise* premise, bint subtract) noexcept:
    cdef uint64_t denominator = premise.denominator * premise.weight.denominator
    cdef uint64_t factor = self.common if denominator == 1 else self.common // denominator
    cdef int shift = premise.weight.exponent + premise.exponent - self.unit
    return add_row(self, premise, premise.weight.mantissa, shift, factor, subtract)


cdef bint add_row(
    Combination self, Premise* premise, uint64_t mantissa, int shift, uint64_t factor, bint subtract
) noexcept:
    """Add `mantissa * factor << shift` times the integer entries of a premise."""
    cdef int bits = bit_length(mantissa) + bit_length(factor) + shift
    cdef uint64_t high = high_product(mantissa, factor)
    if bits + max(premise.bits, bit_length(premise.denominator) - premise.exponent) > TERM_BITS:
        return False
    clear(premise.multiplier.limb, LIMBS)
    if mantissa == 0:
        return True
    add_product(
        premise.multiplier.limb, LIMBS, mantissa, factor * premise.denominator,
        shift - premise.exponent, False,
    )
    add_entries(self, premise, mantissa * factor, shift, subtract)
    if high:
        add_entries(self, premise, high, shift + 64, subtract)
    return True


cdef void add_entries(
    Combination self, Premise* premise, uint64_t weight, int shift, bint subtract
) noexcept:
    cdef const Entry* entry = premise.entries if premise.entries != NULL else &premise.unit
    cdef const Entry* end = entry + premise.count
    cdef Column* column
    cdef bint small = bit_length(weight) + shift + premise.bits < 63
    cdef int64_t factor = (-1 if subtract else 1) * <int64_t> (weight << shift) if small else 0
    while entry < end:
        column = self.columns + entry.column
        if column.summed != self.sums:
            column.summed = self.sums
            clear(column.total.limb, LIMBS)
            self.support[self.length] = entry.column
            self.length += 1
        if small:  # entries this small have no shift
            add_small(column.total.limb, LIMBS, factor * entry.mantissa)
        else:
            add_product(
                column.total.limb, LIMBS, weight, magnitude(entry.mantissa), shift + entry.shift,
                subtract != (entry.mantissa < 0),
            )
        entry += 1


cdef Wide scaled_entry(Combination self, const Entry* entry) noexcept:
    """A coefficient of the target at the scale of the exact sum."""
    cdef Wide value
    clear(value.limb, LIMBS)
    add_product(
        value.limb, LIMBS, self.common // self.target.denominator, magnitude(entry.mantissa),
        entry.shift + self.target.exponent - self.unit, entry.mantissa < 0,
    )
    return value


cdef bint add_to_side(Side* side, const Wide* multiplier, double value) noexcept:
    """Add at most `abs(multiplier) * value`. False if `value` is too large."""
    if value == 0:
        return True
    if not fabs(value) < ldexp(1, VALUE_BITS):
        return False
    cdef int exponent, k
    cdef int64_t mantissa = split_double(value, &exponent)
    if exponent < -FRACTION_BITS:
        mantissa = split_double(floor(ldexp(value, FRACTION_BITS)), &exponent)
        exponent -= FRACTION_BITS
    cdef Wide size = absolute(multiplier)
    for k in range(LIMBS):
        if size.limb[k]:
            add_product(
                side.limb, SIDE_LIMBS, size.limb[k], magnitude(mantissa),
                64 * k + exponent + FRACTION_BITS, mantissa < 0,
            )
    return True
