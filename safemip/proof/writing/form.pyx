"""A linear form, held both as rationals and as machine numbers, each made on first use."""

cimport cython
from libc.math cimport isfinite
from libc.stdlib cimport free
from libc.string cimport memcmp

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport put_char, put_decimal, put_text
from safemip.proof.words.spelling cimport (
    Ratio, Small, as_bytes, next_word, parse_small, put_pairs, read_number, read_ratio, read_small,
)
from safemip.proof.words.wide cimport (
    bit_length, greatest_divisor, magnitude, put_dyadic, put_signed, split_double,
)

from math import lcm

from flint import fmpq

from safemip.model.errors import ProofError

cdef enum:
    MANTISSA_BITS = 62
    MOST_TAILS = 2


@cython.final
cdef class Form:
    """`coefs` maps columns to nonzero rationals. A certificate calls its objective `OBJ`."""

    def __init__(self, dict coefs, bint is_objective=False):
        self.exact_coefs = coefs
        self.count = len(coefs)
        self.is_objective = is_objective

    def __dealloc__(self):
        free(self.entries)

    @property
    def coefs(self):
        cdef Entry entry
        cdef dict values = {}
        if self.exact_coefs is None:
            self.exact_coefs = {}
            for entry in self.entries[:self.count]:
                whole = <object> entry.mantissa << entry.shift
                if whole not in values:
                    values[whole] = fmpq(whole, <object> self.denominator << -self.exponent)
                self.exact_coefs[entry.column] = values[whole]
        return self.exact_coefs

    cdef bint pack(self) except -1:
        """Fill in the machine numbers, and say whether they can hold the coefficients."""
        if self.packed or self.unpackable:
            return self.packed
        self.entries = <Entry*> allocate(self.count, sizeof(Entry))
        if pack_small(self, self.exact_coefs, self.exact_coefs.values(), False):
            return True
        self.unpackable = not pack_long(self)
        return self.packed

    cdef bint equals(self, Form other) except -1:
        if self.count != other.count:
            return False
        if (
            self.pack() and other.pack() and not (is_long(self) or is_long(other))
            and self.exponent == other.exponent and self.denominator == other.denominator
            and memcmp(self.entries, other.entries, self.count * sizeof(Entry)) == 0
        ):
            return True
        return self.coefs == other.coefs

    cdef bint starts_negative(self) except -1:
        """Whether the coefficient of the lowest column is negative."""
        cdef int k, lowest = 0
        if not self.packed:
            return self.exact_coefs[min(self.exact_coefs)] < 0
        for k in range(self.count):
            if self.entries[k].column < self.entries[lowest].column:
                lowest = k
        return self.entries[lowest].mantissa < 0

    cdef int put(self, Buffer* text, bint negated) except -1:
        """Print the form, or its negative, as a certificate lists it."""
        cdef size_t start = text.size
        if self.is_objective:
            return put_text(text, b"OBJ")
        if self.rational_text is not None and not negated:
            return put_text(text, self.rational_text)
        if self.exact_coefs is None:
            put_entries(self, text, -1 if negated else 1)
        else:
            put_pairs(text, self.exact_coefs, self.exact_coefs.values(), negated)
        # A view's objective is printed at every node.
        if not negated and (self.exact_coefs is not None or self.denominator != 1):
            self.rational_text = text.data[start:text.size]
        return 0


cdef int put_entries(Form form, Buffer* text, int sign) except -1:
    """A form with an odd denominator, and no rationals, has come from `take_small`."""
    cdef int64_t whole = form.denominator << -form.exponent if form.denominator != 1 else 1, divisor
    cdef Entry entry
    put_decimal(text, form.count)
    for entry in form.entries[:form.count]:
        put_char(text, c' ')
        put_decimal(text, entry.column)
        put_char(text, c' ')
        if whole == 1:
            put_dyadic(text, sign * entry.mantissa, entry.shift + form.exponent)
            continue
        divisor = greatest_divisor(magnitude(entry.mantissa), whole)
        put_signed(text, sign * entry.mantissa // divisor)
        if divisor != whole:
            put_char(text, c'/')
            put_decimal(text, whole // divisor)
    return 0


cdef bint pack_small(Form form, columns, coefs, bint negated) except -1:
    """`pack` in machine words, if they hold every product on the way."""
    cdef Small small
    cdef int k = 0
    for column in columns:
        form.entries[k].column = column
        k += 1
    k, form.denominator = 0, 1
    for a in coefs:
        if not (read_small(a, &small) and take_small(form, k, small, negated)):
            return False
        k += 1
    return settle(form)


cdef bint pack_long(Form form) except -1:
    """`pack` through Python's integers. Decimals of 17 digits need it, and often a tail as well."""
    cdef list denominators = [int(a.q) for a in form.exact_coefs.values()]
    common = lcm(*set(denominators))
    cdef int twos = trailing_zeros(common), k, tail, shift, longest = 0
    cdef int fraction_bits = max(0, common.bit_length() - twos - MANTISSA_BITS)
    if fraction_bits > MANTISSA_BITS:
        return False
    cdef list wholes = [int(a.p) * (common // q) for a, q in zip(form.exact_coefs.values(), denominators)]
    for whole in wholes:
        longest = max(longest, whole.bit_length() - trailing_zeros(whole))
    cdef int tails = max(0, longest - 1) // MANTISSA_BITS
    if tails > MOST_TAILS:
        return False
    cdef Entry* entries = <Entry*> allocate((1 + tails) * <size_t> form.count, sizeof(Entry))
    free(form.entries)
    form.entries, form.tails, form.fraction_bits = entries, tails, fraction_bits
    form.denominator, form.fraction = divmod(common >> twos, <object> 1 << fraction_bits)
    form.exponent, form.bits = -twos - fraction_bits, 0
    for k, (column, whole) in enumerate(zip(form.exact_coefs, wholes)):
        size = abs(whole)
        form.bits = max(form.bits, size.bit_length())
        for tail in range(1 + tails):
            shift = max(0, size.bit_length() - MANTISSA_BITS)
            part = size >> shift
            entries[k + tail * form.count] = Entry(column, shift, -part if whole < 0 else part)
            size -= part << shift
    form.packed = True
    return True


cdef inline bint is_long(Form form) noexcept:
    return form.tails or form.fraction_bits


cdef bint take_small(Form form, int k, Small small, bint negated) noexcept:
    """Set entry k over the denominator so far, which grows to hold it. False if words cannot."""
    cdef int64_t common = form.denominator, factor
    cdef int earlier
    if small.denominator != 1 and common % small.denominator:
        factor = small.denominator // greatest_divisor(common, small.denominator)
        if not multiply(&common, factor):
            return False
        for earlier in range(k):  # at most once for each bit of the denominator
            if not multiply(&form.entries[earlier].mantissa, factor):
                return False
        form.denominator = common
    form.entries[k].shift = 0
    form.entries[k].mantissa = -small.numerator if negated else small.numerator
    return common == small.denominator or multiply(&form.entries[k].mantissa, common // small.denominator)


cdef inline bint multiply(int64_t* value, int64_t factor) noexcept:
    if bit_length(magnitude(value[0])) + bit_length(factor) > MANTISSA_BITS:
        return False
    value[0] *= factor
    return True


cdef bint settle(Form form) noexcept:
    """After `take_small` for each entry."""
    cdef uint64_t sizes = 0
    cdef int k
    for k in range(form.count):
        sizes |= magnitude(form.entries[k].mantissa)
    form.exponent = 1 - bit_length(form.denominator & (~form.denominator + 1))
    form.denominator >>= -form.exponent
    form.bits, form.packed = bit_length(sizes), True
    return True


cdef Form row_form(columns, coefs, bint negated):
    """A row of the model, or its negative."""
    cdef Form form = blank_form(len(columns))
    if len(coefs) == form.count and pack_small(form, columns, coefs, negated):
        return form
    return Form(dict(zip(columns, [-a for a in coefs] if negated else coefs, strict=True)))


cdef bint are_opposite_and_integral(Form one, Form other, list integer) except -1:
    """A quick test that misses forms whose columns are in different orders."""
    cdef Entry a, b
    cdef int k
    if not (one.pack() and other.pack() and one.count == other.count) or is_long(one) or is_long(other):
        return False
    for k in range(one.count):
        a, b = one.entries[k], other.entries[k]
        if (a.column != b.column or a.shift != b.shift or a.mantissa != -b.mantissa) or not integer[a.column]:
            return False
    return one.exponent == other.exponent == 0 and one.denominator == other.denominator == 1


cdef Form double_form(const Term* terms, int count):
    """The form with these nonzero coefficients."""
    cdef Form form = blank_form(count)
    cdef Entry* entry
    cdef int k
    for k in range(count):
        if not isfinite(terms[k].value):
            raise ProofError(f"it has the coefficient {terms[k].value}")
        entry = form.entries + k
        entry.column, entry.mantissa = terms[k].column, split_double(terms[k].value, &entry.shift)
    return normalized(form)


cdef Form read_form(Text text):
    """The form whose columns and nonzero coefficients alternate in `text`."""
    cdef Text rest
    cdef Small column, small
    cdef Ratio ratio
    cdef int count = 0, k
    while text.end > text.start and (text.end - 1)[0] == c' ':
        text.end -= 1
    for k in range(text.end - text.start):
        count += text.start[k] == c' '
    count = (count + 1) // 2
    cdef Form form = blank_form(count)
    rest = text
    for k in range(count):
        parse_small(next_word(&rest), &column)
        form.entries[k].column = column.numerator
        if not (parse_small(next_word(&rest), &small) and take_small(form, k, small, False)):
            break
    else:
        check_columns(form)
        settle(form)
        return form
    rest, form.denominator = text, 1
    for k in range(count):
        parse_small(next_word(&rest), &column)
        if not (read_ratio(next_word(&rest), &ratio) and ratio.denominator == 1):
            break
        form.entries[k] = Entry(column.numerator, ratio.exponent, ratio.mantissa)
    else:
        return normalized(form)
    cdef list words = as_bytes(text).split()
    form = Form({int(words[2 * k]): read_number(words[2 * k + 1]) for k in range(count)})
    if form.count < count:
        raise ProofError("it lists a column twice")
    return form


cdef Form blank_form(int count):
    cdef Form form = Form.__new__(Form)
    form.entries = <Entry*> allocate(count, sizeof(Entry))
    form.count, form.denominator, form.packed = count, 1, True
    return form


cdef Form normalized(Form form):
    """Give a common exponent to entries that each hold their own as their shift."""
    cdef Entry* entries = form.entries
    cdef int k, length
    check_columns(form)
    for k in range(form.count):
        form.exponent = min(form.exponent, entries[k].shift)
    for k in range(form.count):
        entries[k].shift -= form.exponent
        length = bit_length(magnitude(entries[k].mantissa)) + entries[k].shift
        form.bits = max(form.bits, length)
        if length <= MANTISSA_BITS:
            entries[k].mantissa *= <int64_t> 1 << entries[k].shift
            entries[k].shift = 0
    return form


cdef int check_columns(Form form) except -1:
    cdef int k, slot, mask
    for k in range(1, form.count):
        if form.entries[k - 1].column >= form.entries[k].column:
            break
    else:
        return 0
    mask = (4 << bit_length(form.count)) - 1
    cdef int* table = <int*> allocate(mask + 1, sizeof(int))  # each column plus one, by its hash
    for k in range(form.count):
        slot = <uint64_t> form.entries[k].column * 0x9e3779b97f4a7c15ULL >> 32 & mask
        while table[slot] and table[slot] != form.entries[k].column + 1:
            slot = (slot + 1) & mask
        if table[slot]:
            free(table)
            raise ProofError("it lists a column twice")
        table[slot] = form.entries[k].column + 1
    free(table)
    return 0


cdef int trailing_zeros(number) except -1:
    return (number & -number).bit_length() - 1
