"""A linear form, held both as rationals and as machine numbers, each made on first use."""

cimport cython
from libc.math cimport isfinite
from libc.stdlib cimport atoi, free
from libc.string cimport memcmp

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport put_char, put_decimal, put_text
from safemip.proof.words.spelling cimport Ratio, Small, put_pairs, read_number, read_ratio, read_small
from safemip.proof.words.wide cimport bit_length, greatest_divisor, magnitude, put_dyadic, split_double

from math import lcm

from flint import fmpq

from safemip.model.errors import ProofError

cdef enum:
    MANTISSA_BITS = 62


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
                    values[whole] = fmpq(whole, <object> 1 << -self.exponent)
                self.exact_coefs[entry.column] = values[whole]
        return self.exact_coefs

    cdef bint pack(self) except -1:
        """Fill in the machine numbers, and say whether they can hold the coefficients."""
        if self.packed or self.unpackable:
            return self.packed
        self.entries = <Entry*> allocate(self.count, sizeof(Entry))
        if pack_small(self):
            return True
        self.unpackable = True
        cdef list denominators = [int(a.q) for a in self.exact_coefs.values()]
        common = lcm(*set(denominators))
        cdef int twos = trailing_zeros(common), k = 0, shift, length
        if (common >> twos).bit_length() > MANTISSA_BITS:
            return False
        self.denominator = common >> twos
        self.exponent = -twos
        for column, a in self.exact_coefs.items():
            whole = int(a.p) * (common // denominators[k])
            length = whole.bit_length()
            shift = 0 if length <= MANTISSA_BITS else trailing_zeros(whole)
            if length - shift > MANTISSA_BITS:
                return False
            self.entries[k] = Entry(column, shift, whole >> shift)
            self.bits = max(self.bits, length)
            k += 1
        self.packed, self.unpackable = True, False
        return True

    cdef bint equals(self, Form other) except -1:
        if (
            self.packed and other.packed and self.count == other.count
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
        cdef Entry entry
        if self.is_objective:
            return put_text(text, b"OBJ")
        if self.rational_text is not None and not negated:
            return put_text(text, self.rational_text)
        if self.exact_coefs is not None:
            put_pairs(text, self.exact_coefs, self.exact_coefs.values(), negated)
            if not negated:  # a view's objective is printed at every node
                self.rational_text = text.data[start:text.size]
            return 0
        put_decimal(text, self.count)
        for entry in self.entries[:self.count]:
            put_char(text, c' ')
            put_decimal(text, entry.column)
            put_char(text, c' ')
            put_dyadic(text, -entry.mantissa if negated else entry.mantissa, entry.shift + self.exponent)
        return 0


cdef bint pack_small(Form form) except -1:
    """`pack` in machine words, if they hold every product on the way."""
    cdef Small small
    cdef uint64_t common = 1, divisor, factor, sizes = 0
    cdef int k = 0
    for a in form.exact_coefs.values():
        if not read_small(a, &small):
            return False
        if small.denominator != 1:
            divisor = greatest_divisor(common, small.denominator)
            if bit_length(common // divisor) + bit_length(small.denominator) > MANTISSA_BITS:
                return False
            common = common // divisor * small.denominator
    for column, a in form.exact_coefs.items():
        read_small(a, &small)
        factor = common if small.denominator == 1 else common // small.denominator
        if bit_length(magnitude(small.numerator)) + bit_length(factor) > MANTISSA_BITS:
            return False
        form.entries[k] = Entry(column, 0, small.numerator * <int64_t> factor)
        sizes |= magnitude(form.entries[k].mantissa)
        k += 1
    form.exponent = 1 - bit_length(common & (~common + 1))
    form.denominator, form.bits, form.packed = common >> -form.exponent, bit_length(sizes), True
    return True


cdef bint are_opposite_and_integral(Form one, Form other, list integer) except -1:
    """A quick test that misses forms whose columns are in different orders."""
    cdef Entry a, b
    cdef int k
    if not (one.pack() and other.pack() and one.count == other.count):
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


cdef Form read_form(list words):
    """The form whose columns and nonzero coefficients alternate in `words`."""
    cdef int count = len(words) // 2, k
    cdef Form form = blank_form(count)
    cdef Ratio ratio
    for k in range(count):
        if not (read_ratio(words[2 * k + 1], &ratio) and ratio.denominator == 1):
            break
        form.entries[k] = Entry(atoi(words[2 * k]), ratio.exponent, ratio.mantissa)
    else:
        return normalized(form)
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
    cdef bint ascending = True
    for k in range(form.count):
        form.exponent = min(form.exponent, entries[k].shift)
        ascending &= k == 0 or entries[k - 1].column < entries[k].column
    if not ascending and len({entries[k].column for k in range(form.count)}) < form.count:
        raise ProofError("it lists a column twice")
    for k in range(form.count):
        entries[k].shift -= form.exponent
        length = bit_length(magnitude(entries[k].mantissa)) + entries[k].shift
        form.bits = max(form.bits, length)
        if length <= MANTISSA_BITS:
            entries[k].mantissa *= <int64_t> 1 << entries[k].shift
            entries[k].shift = 0
    return form


cdef int trailing_zeros(number) except -1:
    return (number & -number).bit_length() - 1
