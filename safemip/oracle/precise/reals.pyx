"""Arrays of multi-word floats at one precision, their reciprocals, and their way in and out."""

cimport cython
from libc.math cimport frexp, ldexp
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free

from safemip.oracle.lu.triplets cimport (
    SparseRows, Triplets, free_rows, free_triplets, push_triplet, sort_rows,
)
from safemip.oracle.precise.multiword cimport (
    Column, add_product, assign_word, leading, length_of, limbs_of, log_of, multiply, sign_of,
)
from safemip.oracle.precise.real_dots cimport add_dot
from safemip.runtime.memory cimport allocate, resize

cdef enum:
    GUESSED_BITS = 50


@cython.final
cdef class Arithmetic:
    """Floats of at least `bits` bits, of which half may cancel in a sum."""

    def __cinit__(self, int bits, budget):
        if bits < 64:
            raise ValueError("the least precision is 64 bits")
        self.format.limbs, self.format.trusted_bits = (bits + 63) // 64 + 1, bits // 2
        self.stride, self.budget = self.format.limbs + 1, budget
        self.format.scratch = <uint64_t*>allocate(self.format.limbs + 3, sizeof(uint64_t))
        self.format.columns = <Column*>allocate(2 * (self.format.limbs + 3), sizeof(Column))
        self.one = <Real*>allocate(2 * self.stride, sizeof(Real))
        self.spare = self.one + self.stride
        assign_word(self.one, 1, 0, 1)

    def __dealloc__(self):
        free(self.format.scratch)
        free(self.format.columns)
        free(self.one)

    cdef void invert(self, Real* z, const Real* x) noexcept:
        """`z = 1 / x` by Newton's method, for an `x` that is neither zero nor `z`."""
        cdef Format exact = self.format
        cdef int power, bits = GUESSED_BITS
        cdef uint64_t word = <uint64_t>ldexp(frexp(1 / leading(x), &power), 53)
        assign_word(z, word, power - 53 - 64 * (<int64_t>x.exponent - 1), sign_of(x))
        exact.trusted_bits = 128 * self.stride
        while bits < 64 * (self.format.limbs - 1):
            bits *= 2
            exact.limbs = min(bits // 64 + 3, self.format.limbs)
            assign_word(self.spare, 1, 0, 1)
            add_product(&exact, self.spare, x, z, -1)
            add_product(&exact, z, z, self.spare, 1)
        self.format.work = exact.work

    cdef int convert(self, Real* z, numerator, denominator) except -1:
        """`z = numerator / denominator`, for Python integers and a positive denominator."""
        cdef int sign = 1 if numerator > 0 else -1, size, k, byte
        cdef Py_ssize_t shift = 0, bits = numerator.bit_length()
        cdef const unsigned char* data
        cdef uint64_t word
        if bits == 0:
            z.size = 0
            return 0
        self.format.work += 4 * self.stride
        poll(self)
        magnitude = numerator if sign > 0 else -numerator
        if denominator != 1:
            shift = max(0, self.format.limbs + 1 + (denominator.bit_length() - bits) // 64)
            magnitude = (magnitude << 64 * shift) // denominator
            bits = magnitude.bit_length()
        elif bits <= 64:
            assign_word(z, magnitude, 0, sign)
            return 0
        text = magnitude.to_bytes((bits + 63) // 64 * 8, "big")
        data, size = <bytes>text, <int>min((bits + 63) // 64, self.format.limbs)
        for k in range(size):
            word = 0
            for byte in range(8):
                word = word << 8 | data[8 * k + byte]
            limbs_of(z)[k] = word
        while limbs_of(z)[size - 1] == 0:
            size -= 1
        z.exponent, z.size = <int>((bits + 63) // 64 - shift), sign * size
        return 0


@cython.final
cdef class Reals:
    """An array that starts as zeros. Its Python methods show the arithmetic to the tests."""

    def __cinit__(self, Arithmetic arithmetic not None, Py_ssize_t count):
        self.arithmetic, self.stride = arithmetic, arithmetic.stride
        self.data = <Real*>allocate(count, self.stride * sizeof(Real))
        self.count = self.capacity = count

    def __dealloc__(self):
        free(self.data)

    cdef Py_ssize_t grow(self) except -1:
        """The index of one more zero. The others may move."""
        if self.count == self.capacity:
            self.data = <Real*>resize(self.data, 2 * self.count + 16, self.stride * sizeof(Real))
            self.capacity = 2 * self.count + 16
        at(self, self.count).size = 0
        self.count += 1
        return self.count - 1

    cdef void clear(self) noexcept:
        cdef Py_ssize_t k
        for k in range(self.count):
            at(self, k).size = 0

    def put(self, index, numerator, denominator):
        self.arithmetic.convert(_checked(self, index), numerator, denominator)

    def get(self, index):
        """An integer, and the power of two that multiplies it."""
        cdef Real* x = _checked(self, index)
        mantissa = 0
        for k in range(length_of(x)):
            mantissa = mantissa << 64 | limbs_of(x)[k]
        return sign_of(x) * mantissa, 64 * (<int64_t>x.exponent - length_of(x)) if x.size else 0

    def log(self, index):
        return log_of(_checked(self, index))

    def add_dot(self, z, list pairs):
        """Add the products of these pairs of indices."""
        cdef Triplets terms = Triplets(0, 0, NULL, NULL, NULL)
        cdef SparseRows row = SparseRows(NULL, NULL, NULL)
        try:
            for a, b in pairs:
                _checked(self, a)
                if _checked(self, b).size:
                    push_triplet(&terms, 0, a, b)
            sort_rows(&row, 1, &terms, False)
            add_dot(&self.arithmetic.format, _checked(self, z), &row, 0, self.data, self.data, 1)
        finally:
            free_triplets(&terms)
            free_rows(&row)

    def divide(self, z, a, b):
        cdef Reals inverse = Reals(self.arithmetic, 1)
        if not _checked(self, b).size:
            raise ZeroDivisionError
        self.arithmetic.invert(inverse.data, _checked(self, b))
        multiply(&self.arithmetic.format, _checked(self, z), _checked(self, a), inverse.data)


cdef Real* _checked(Reals reals, Py_ssize_t index) except NULL:
    if not 0 <= index < reals.count:
        raise IndexError("no such number")
    return at(reals, index)
