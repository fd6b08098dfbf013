"""The weighted sum of a claim's premises, scaled to integers of fixed width.

Coefficients are exact. The right side is a lower bound: it takes each premise's right side rounded
down to a double and then to a multiple of `2**-FRACTION_BITS`. Whatever does not fit is declined,
and left to rational arithmetic.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor, frexp, ldexp, rint
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from safemip.runtime.memory cimport allocate
from safemip.proof.recording.records cimport ABSURD, OBJECTIVE, premise_count, weights_of
from safemip.proof.words.buffer cimport reserve
from safemip.proof.words.spelling cimport Text, next_word, read_ratio
from safemip.proof.words.wide cimport (
    add, add_product, add_small, bit_length, clear, greatest_divisor, high_product, magnitude, set_small,
    sign, split_double,
)
from safemip.proof.writing.archive cimport cited_by
from safemip.proof.writing.live_facts cimport text_of


@cython.final
cdef class Combination:
    """Borrows its statements from `live`, so it is valid during one record."""

    def __init__(self, LiveFacts live, int columns):
        self.live, self.column_count = live, columns
        self.narrow = <int64_t*> allocate(columns, sizeof(int64_t))
        self.columns = <Column*> allocate(columns, sizeof(Column))
        self.support = <int*> allocate(columns + 1, sizeof(int))

    def __dealloc__(self):
        free(self.premise_space.data)
        free(self.cited.data)
        free(self.columns)
        free(self.support)
        free(self.narrow)

    cdef bint load(self, Record* record, const Fact* cited, Form target) except -1:
        """Take the premises of a record. Sums will subtract `target`."""
        if not (start(self, target) and take_premises(self, record, cited)):
            return False
        find_scale(self)
        return True

    cdef bint load_row(self, Statement row, int exponent, Form target) except -1:
        """`load` for one premise, whose weight is a power of two."""
        if not (start(self, target) and take(self, row, Ratio(1, exponent, 1))):
            return False
        find_scale(self)
        return True

    cdef bint use_only(self, Statement lemma) except -1:
        """Put one row in the place of the weighted premises."""
        self.count = 0
        if not take(self, lemma, Ratio(1, 0, 1)):
            return False
        find_scale(self)
        return True

    cdef int replace(self, Premise* premise, Statement copy, int dropped) except -1:
        """Let a row stand in for a premise that is about `2**dropped` times it. Sums must then be rounded."""
        premise.statement, premise.dropped, self.replaced = <PyObject*> copy, dropped, True
        describe(premise, copy.shared_form)
        measure(premise)
        return 0

    cdef int restore(self) except -1:
        cdef Premise* premise
        cdef int k
        for k in range(self.loaded_count if self.replaced else 0):
            premise = self.premises + k
            if premise.statement != premise.loaded:
                self.replace(premise, <Statement> premise.loaded, 0)
        self.replaced = False
        return 0

    cdef double negligible(self, int precision) noexcept:
        """What rounding one weight to so many bits may move a term by. A power of two."""
        cdef int exponent
        frexp(self.heaviest, &exponent)
        return ldexp(1, exponent - precision - 1)

    cdef bint add_up(self, int precision) except -1:
        """Form the sum. A `precision` in bits rounds the weights, if that makes them shorter."""
        cdef int unit = self.unit, k, column, kept = 0
        cdef long long entries = 0
        cdef double factor = 1
        self.count = self.loaded_count
        self.rounded = precision != EXACT and find_rounding(self, precision, &unit, &factor)
        if not (self.rounded or (self.common and not self.replaced)):
            return False
        self.largest = scaled(self.heaviest * (1 if self.rounded else self.common), -unit)
        self.sums += 1
        self.length = 0
        for k in range(self.count):
            entries += self.premises[k].count
        self.narrow_bits = 63 - bit_length(2 * self.count + 2) if 4 * entries > self.column_count else 0
        cdef double negligible = self.negligible(precision) if self.rounded else 0
        cdef bint fits = add_premises(self, scaled(factor, -unit), negligible)
        for k in range(self.length):
            column = self.support[k]
            add_small(self.columns[column].total.limb, LIMBS, self.narrow[column])
            self.narrow[column] = 0
            if sign(self.columns[column].total.limb, LIMBS):
                self.support[kept] = column
                kept += 1
            else:
                self.columns[column].summed = 0
        self.length = kept
        if self.narrow_bits:
            take_narrow(self)
        return fits

    cdef bint add_units(self, Statement row, const Wide* multiplier) except -1:
        """Add a multiple of a row whose coefficients are 1 and -1. Totals may then be zero."""
        cdef Entry entry
        if not (take(self, row, Ratio(1, 0, 1)) and add_to_side(&self.rhs, multiplier, row.rhs_below)):
            return False
        self.premises[self.count - 1].multiplier = multiplier[0]
        for entry in row.shared_form.entries[:row.shared_form.count]:
            add(touched(self, entry.column).total.limb, multiplier.limb, LIMBS, entry.mantissa < 0)
        return True


cdef void take_narrow(Combination self) noexcept:
    """Add the columns that have only small terms to the support."""
    cdef int64_t* narrow = self.narrow
    cdef int* end = self.support + self.length
    cdef int column
    for column in range(self.column_count):
        end[0] = column
        end += narrow[column] != 0
    for column in (self.support + self.length)[:end - self.support - self.length]:
        set_small(self.columns[column].total.limb, LIMBS, narrow[column])
        self.columns[column].summed, narrow[column] = self.sums, 0
    self.length = end - self.support


cdef bint start(Combination self, Form target) except -1:
    self.loads += 1
    self.count, self.lemmas = 0, None
    self.target.weight, self.target.count = Ratio(1, 0, 1), 0
    self.target.exponent, self.target.bits, self.target.denominator = 0, 0, 1
    self.target.tails = self.target.fraction = 0
    return target is None or describe(&self.target, target)


cdef bint take_premises(Combination self, Record* record, const Fact* cited) except -1:
    cdef Statement statement
    cdef Record* source
    cdef Ratio weight
    cdef Text words = text_of(record)
    cdef int k, member
    cdef bint may_unfold = record.kind == ABSURD or (record.kind == OBJECTIVE and record.exact)
    for k in range(record.weighted):
        statement = self.live.statement(cited[k])
        if statement.absurd or not read_weight(record, &words, k, &weight):
            return False
        # A bound on the objective is tight, and long to prove. Its premises here have room.
        if may_unfold and statement.line < 0 and weight.mantissa == 1 and weight.denominator == 1:
            source = self.live.archive.record_at(statement.place, &member)
            if source.kind == OBJECTIVE and not source.exact and weight.exponent == 0:
                may_unfold = False
                if not take_premises(self, source, cited_by(source, &self.cited)):
                    return False
                continue
        if not take(self, statement, weight):
            return False
    for k in range(record.weighted, premise_count(record)):
        statement = self.live.find(cited[k])
        if statement is None:
            continue
        if statement.column >= 0:
            allow(self, statement)
        elif statement.line >= 0 and not statement.absurd:
            self.lemmas = [statement, *(self.lemmas or ())]
    return True


cdef bint take(Combination self, Statement statement, Ratio weight) except -1:
    self.premises = <Premise*> reserve(&self.premise_space, (self.count + 1) * sizeof(Premise))
    cdef Premise* premise = self.premises + self.count
    self.count += 1
    premise.statement = premise.loaded = <PyObject*> statement
    premise.weight, premise.dropped = weight, 0
    if statement.column < 0:
        return describe(premise, statement.shared_form)
    premise.entries, premise.unit = NULL, Entry(statement.column, 0, -1 if statement.upper else 1)
    premise.count, premise.exponent, premise.bits, premise.denominator = 1, 0, 1, 1
    premise.tails = premise.fraction = 0
    return True


cdef inline bint read_weight(Record* record, Text* words, int k, Ratio* weight) except -1:
    """False unless the weight is positive and fits."""
    if record.exact:
        return read_ratio(next_word(words), weight) and weight.mantissa > 0
    weight.mantissa, weight.denominator = split_double(weights_of(record)[k], &weight.exponent), 1
    return 0 < weights_of(record)[k] < INFINITY


cdef inline bint describe(Premise* premise, Form form) except -1:
    if not form.pack():
        return False
    premise.entries, premise.count, premise.bits = form.entries, form.count, form.bits
    premise.exponent, premise.denominator = form.exponent, form.denominator
    premise.tails, premise.fraction, premise.fraction_bits = form.tails, form.fraction, form.fraction_bits
    return True


cdef inline void allow(Combination self, Statement bound) noexcept:
    cdef Allowed* allowed = &self.columns[bound.column].allowed[bound.upper]
    if allowed.loaded != self.loads:
        allowed[0] = Allowed(self.loads, <PyObject*> bound, <PyObject*> bound)
    elif (<Statement> allowed.strongest).rhs_below < bound.rhs_below:
        allowed.strongest = <PyObject*> bound
    elif (<Statement> allowed.weakest).rhs_below > bound.rhs_below:
        allowed.weakest = <PyObject*> bound


cdef void find_scale(Combination self) noexcept:
    """Measure the premises, and find the factor that makes the exact sum and its multipliers whole."""
    cdef Premise* premise
    cdef uint64_t denominator, multiple
    cdef int k
    self.loaded_count, self.replaced = self.count, False
    self.unit, self.common = self.target.exponent, 0 if self.target.fraction else self.target.denominator
    measure(&self.target)
    self.heaviest = self.target.size if self.target.count else 0
    for k in range(self.count):
        premise = self.premises + k
        measure(premise)
        self.heaviest = max(self.heaviest, premise.size)
        self.unit = min(self.unit, premise.weight.exponent + premise.exponent)
        denominator = premise.denominator * premise.weight.denominator
        if premise.fraction or high_product(premise.denominator, premise.weight.denominator):
            self.common = 0
        elif denominator > 1 and self.common:
            multiple = self.common // greatest_divisor(self.common, denominator)
            self.common = 0 if high_product(multiple, denominator) else multiple * denominator


cdef inline double scaled(double value, int exponent) noexcept:
    """`ldexp`, without a call."""
    cdef uint64_t bits = <uint64_t> (exponent + 1023) << 52
    cdef double power
    memcpy(&power, &bits, sizeof(double))
    return value * power if -1000 < exponent < 1000 else ldexp(value, exponent)


cdef inline void measure(Premise* premise) noexcept:
    premise.integer_weight = scaled(
        <double> premise.weight.mantissa / premise.denominator / premise.weight.denominator,
        premise.weight.exponent + premise.exponent + premise.dropped,
    )
    premise.size = scaled(premise.integer_weight, premise.bits)


cdef bint find_rounding(Combination self, int precision, int* unit, double* factor) noexcept:
    """A power of two to round weights to, so that each moves the sum by a negligible amount.

    The row with the longest entries would need the finest unit. So all weights are scaled by the
    `factor` that makes its own a power of two, which is not rounded. False if the exact weights are
    as short.
    """
    cdef double negligible = self.negligible(precision)
    cdef int k, exponent, coarsest, own
    cdef Premise* premise
    cdef Premise* longest = NULL
    if not 1e-200 < self.heaviest < 1e200:
        return False
    for k in range(-(self.target.count > 0), self.count):
        premise = &self.target if k < 0 else self.premises + k
        if premise.size >= negligible and (longest == NULL or premise.bits > longest.bits):
            longest = premise
    factor[0] = 0.5 / frexp(longest.integer_weight, &exponent)
    frexp(negligible, &coarsest)
    exponent = coarsest
    for k in range(-(self.target.count > 0), self.count):
        premise = &self.target if k < 0 else self.premises + k
        premise.keeps_weight = has_weight_of(premise, longest)
        if premise.size >= negligible:
            own = coarsest - premise.bits
            if premise.keeps_weight:
                frexp(premise.integer_weight, &own)
                own -= 1
            exponent = min(exponent, own)
    if not self.replaced and self.common and bit_length(self.common) - self.unit <= 3 - exponent:
        return False
    unit[0] = exponent
    return True


cdef inline bint has_weight_of(const Premise* one, const Premise* other) noexcept:
    """Whether their integer entries have the same weight but for a power of two."""
    return (
        one.weight.mantissa == other.weight.mantissa and one.denominator == other.denominator
        and one.weight.denominator == other.weight.denominator and one.fraction == other.fraction
    )


cdef bint add_premises(Combination self, double factor, double negligible) noexcept:
    cdef Premise* premise
    cdef int k
    cdef int64_t whole = 0
    clear(self.rhs.limb, SIDE_LIMBS)
    for k in range(self.count):
        premise = self.premises + k
        if not (
            add_premise(self, premise, factor, negligible, False)
            and add_to_parts(&self.rhs, &whole, &premise.multiplier, (<Statement> premise.statement).rhs_below)
        ):
            return False
    add_whole(&self.rhs, whole)
    if self.rounded and not self.target.count:  # which any positive scale suits
        clear(self.target.multiplier.limb, LIMBS)
        self.target.multiplier.limb[0] = 1
        return True
    return add_premise(self, &self.target, factor, 0, True) and self.target.mantissa != 0


cdef bint add_premise(
    Combination self, Premise* premise, double factor, double negligible, bint subtract
) noexcept:
    cdef uint64_t denominator = premise.denominator * premise.weight.denominator
    cdef double whole = 0
    cdef int exponent
    if self.rounded:
        if premise.size >= negligible:
            whole = rint(premise.integer_weight * factor)
            if premise.keeps_weight and whole:  # a power of two, but for the rounding of `factor`
                frexp(1.25 * whole, &exponent)
                whole = ldexp(0.5, exponent)
        if not whole < INFINITY:
            return False
        premise.mantissa, premise.factor = split_double(whole, &premise.shift), 1
    else:
        premise.mantissa = premise.weight.mantissa
        premise.factor = self.common if denominator == 1 else self.common // denominator
        premise.shift = premise.weight.exponent + premise.exponent - self.unit
    return add_row(self, premise, premise.mantissa, premise.shift, premise.factor, subtract)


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
    if bits + bit_length(premise.denominator) - premise.exponent < 64:
        premise.multiplier.limb[0] = mantissa * factor * premise.denominator << shift - premise.exponent
    else:
        add_product(
            premise.multiplier.limb, LIMBS, mantissa, factor * premise.denominator,
            shift - premise.exponent, False,
        )
    if premise.fraction:  # which only rounded sums take, so the factor is 1
        add_product(
            premise.multiplier.limb, LIMBS, mantissa, premise.fraction,
            shift - premise.exponent - premise.fraction_bits, False,
        )
    add_entries(self, premise, mantissa * factor, shift, subtract)
    if high:
        add_entries(self, premise, high, shift + 64, subtract)
    return True


cdef inline Column* touched(Combination self, int index) noexcept:
    cdef Column* column = self.columns + index
    if column.summed != self.sums:
        column.summed = self.sums
        clear(column.total.limb, LIMBS)
        self.support[self.length] = index
        self.length += 1
    return column


cdef void add_entries(
    Combination self, Premise* premise, uint64_t weight, int shift, bint subtract
) noexcept:
    cdef const Entry* entry = premise.entries if premise.entries != NULL else &premise.unit
    cdef const Entry* end = entry + (1 + premise.tails) * premise.count
    cdef int64_t factor
    cdef int64_t* narrow = self.narrow
    cdef int bits = bit_length(weight) + shift + premise.bits
    if bits < 63:  # entries this small have no shift
        factor = (-1 if subtract else 1) * <int64_t> (weight << shift)
        if bits <= self.narrow_bits:
            while entry < end:
                narrow[entry.column] += factor * entry.mantissa
                entry += 1
        while entry < end:
            add_small(touched(self, entry.column).total.limb, LIMBS, factor * entry.mantissa)
            entry += 1
    while entry < end:
        add_product(
            touched(self, entry.column).total.limb, LIMBS, weight, magnitude(entry.mantissa),
            shift + entry.shift, subtract != (entry.mantissa < 0),
        )
        entry += 1


cdef Wide scaled_entry(const Premise* target, int k) noexcept:
    """Coefficient k of the target at the scale of the sum. Its mantissa or its factor is 1."""
    cdef Wide value
    cdef const Entry* entry
    cdef int tail
    clear(value.limb, LIMBS)
    for tail in range(1 + target.tails):
        entry = target.entries + k + tail * target.count
        add_product(
            value.limb, LIMBS, target.mantissa * target.factor, magnitude(entry.mantissa),
            entry.shift + target.shift, entry.mantissa < 0,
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


cdef double about(const uint64_t* x, int limbs) noexcept:
    """Near the size of `x`."""
    cdef uint64_t flip = -(x[limbs - 1] >> 63)
    cdef double size = 0
    cdef int k
    for k in range(limbs - 1, -1, -1):
        size = size * 18446744073709551616.0 + (x[k] ^ flip)
    return size + (flip & 1)
