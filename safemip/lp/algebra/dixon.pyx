"""Dixon's lifting: the digits in base p of the solution of `Bx = b`, lowest first.

`B` and `b` are themselves written in base p, so entries of any size need only machine words. With
`B = sum B_t p^t`, digit `k` solves `B_0 x_k = carry + b_k - sum_{t > 0} B_t x_{k-t}` modulo p, and
what is left over, divided by p, is the next carry.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from safemip.runtime.memory cimport allocate, resize
from safemip.lp.algebra.modular cimport DIGIT_BITS, DIGIT_MASK, add_row_product, divide, residue
from safemip.lp.algebra.modular_lu cimport ModularLu
from safemip.lp.loops cimport place_in, same_length
from safemip.lp.wide_sums cimport wide_addmul, wide_t
from safemip.oracle.lu.triplets cimport (
    SparseRows, Triplets, free_rows, free_triplets, push_triplet, sort_rows,
)

cdef enum:
    BLOCK = 64
    MOST_WITH_WORDS = 2000  # So many products of a word and a digit add up in 128 bits.
    DIGITS_BETWEEN_POLLS = 16

BLOCK_DIGITS = BLOCK

cdef object from_bytes = int.from_bytes


cdef list _signed_digits(number, prime):
    cdef list digits = []
    rest = abs(number)
    while rest:
        rest, digit = divmod(rest, prime)
        digits.append(digit if number > 0 else -digit)
    return digits


cdef inline int64_t _weight(uint64_t unknown) noexcept:
    """A fixed scramble of the index into 1..2^24."""
    cdef uint64_t mixed = (unknown + 1) * 0x9E3779B97F4A7C15ULL
    return 1 + <int64_t>(((mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9ULL) >> 40)


cdef class Lifting:
    """The digits so far. One more unknown, number `size`, is a scrambled sum of all the others.

    That probe almost surely has their common denominator, so one reconstruction finds it.
    """

    cdef readonly int size, length
    cdef ModularLu factors
    cdef bint transposed
    cdef int depth, rhs_length
    cdef Triplets lowest_entries, higher_entries, rhs_entries
    # Minus `B_0`, and minus the other `B_t` with indices that reach back `t` digits in `history`.
    cdef SparseRows lowest, higher
    cdef SparseRows rhs  # row k is `b_k`
    cdef int64_t* history  # `depth` digits of zeros and then the solution's, `size + 1` to a digit
    cdef int64_t* reduced
    cdef wide_t* carry

    def __cinit__(self, ModularLu factors, row_cols, row_coefs, rhs, bint transposed):
        cdef int i, j, k, t
        cdef list cols, coefs
        if not factors.nonsingular or not factors.rank == len(rhs) == len(row_cols):
            raise ValueError("lifting needs the factors of a nonsingular system")
        self.factors, self.transposed, self.size = factors, transposed, factors.rank
        prime = <object>factors.prime
        for i in range(self.size):
            cols, coefs = row_cols[i], row_coefs[i]
            for k in range(same_length(cols, coefs)):
                j = place_in(cols[k], self.size)
                self.add_entry(j if transposed else i, i if transposed else j, coefs[k], prime)
            if not rhs[i]:
                continue
            for t, digit in enumerate(_signed_digits(rhs[i], prime)):
                push_triplet(&self.rhs_entries, t, i, digit)
                self.rhs_length = max(self.rhs_length, t + 1)
        sort_rows(&self.lowest, self.size, &self.lowest_entries, False)
        sort_rows(&self.higher, self.size, &self.higher_entries, False)
        sort_rows(&self.rhs, self.rhs_length, &self.rhs_entries, False)
        self.history = <int64_t*>allocate(<size_t>self.depth * (self.size + 1), sizeof(int64_t))
        self.reduced = <int64_t*>allocate(self.size, sizeof(int64_t))
        self.carry = <wide_t*>allocate(self.size + 1, sizeof(wide_t))

    def __dealloc__(self):
        free_triplets(&self.lowest_entries)
        free_triplets(&self.higher_entries)
        free_triplets(&self.rhs_entries)
        free_rows(&self.lowest)
        free_rows(&self.higher)
        free_rows(&self.rhs)
        free(self.history)
        free(self.reduced)
        free(self.carry)

    cdef int add_entry(self, int equation, int unknown, coef, prime) except -1:
        cdef int t, overflow
        cdef int64_t word = PyLong_AsLongLongAndOverflow(coef, &overflow)
        cdef int64_t limit = self.factors.prime if self.size > MOST_WITH_WORDS else 1LL << 62
        if not overflow and -limit < word < limit:
            return push_triplet(&self.lowest_entries, equation, unknown, -word)
        for t, digit in enumerate(_signed_digits(-coef, prime)):
            push_triplet(
                &self.higher_entries if t else &self.lowest_entries,
                equation, unknown - t * (self.size + 1), digit,
            )
            self.depth = max(self.depth, t)
        return 0

    cdef inline int64_t* digit(self, int k) noexcept:
        return self.history + <size_t>(self.depth + k) * (self.size + 1)

    def extend(self, int length, budget):
        """Lift until there are `length` digits."""
        cdef size_t words = <size_t>(self.depth + max(length, self.length)) * (self.size + 1)
        self.history = <int64_t*>resize(self.history, words, sizeof(int64_t))
        while self.length < length:
            if self.length % DIGITS_BETWEEN_POLLS == 0:
                budget.check()
            self.lift()

    cdef void lift(self) noexcept:
        cdef int64_t* x = self.digit(self.length)
        cdef wide_t* carry = self.carry
        cdef wide_t probe = carry[self.size]
        cdef int64_t prime = self.factors.prime
        cdef int i, k
        if self.length < self.rhs_length:
            for k in range(self.rhs.start[self.length], self.rhs.start[self.length + 1]):
                i = self.rhs.index[k]
                carry[i] = wide_addmul(carry[i], self.rhs.value[k], 1)
        for i in range(self.size):
            carry[i] = add_row_product(carry[i], &self.higher, i, x)
            self.reduced[i] = residue(carry[i], prime)
        self.factors.solve(self.reduced, x, self.transposed)
        for i in range(self.size):
            divide(add_row_product(carry[i], &self.lowest, i, x), prime, &carry[i])
            probe = wide_addmul(probe, _weight(i), x[i])
        x[self.size] = divide(probe, prime, &carry[self.size])
        self.length += 1

    def blocks(self, int unknown, int length):
        """An unknown modulo `p^length`, as its digits in base `p^BLOCK_DIGITS`."""
        if not (0 <= unknown <= self.size and length <= self.length):
            raise IndexError("no such digits")
        return [self.block(unknown, k, min(k + BLOCK, length)) for k in range(0, length, BLOCK)]

    def first_blocks(self, int length):
        """Every unknown modulo `p^length`, for at most `BLOCK_DIGITS`."""
        if not 0 < length <= min(self.length, BLOCK):
            raise IndexError("no such digits")
        return [self.block(unknown, 0, length) for unknown in range(self.size)]

    cdef object block(self, int unknown, int first, int last):
        """Horner's rule on limbs of 52 bits, where times p is a shift less c times the number."""
        cdef int64_t limb[BLOCK]
        cdef unsigned char packed[8 * BLOCK]
        cdef uint64_t pending = 0
        cdef int64_t below, total, c = DIGIT_MASK + 1 - self.factors.prime
        cdef int i, k, waiting = 0, count = last - first
        while count and not self.digit(first + count - 1)[unknown]:
            count -= 1
        if count <= 1:
            return self.digit(first)[unknown]
        last = first + count
        memset(limb, 0, count * sizeof(int64_t))
        for k in range(count):
            below, total = self.digit(last - 1 - k)[unknown], 0
            for i in range(k + 1):
                total = (total >> DIGIT_BITS) + below - c * limb[i]
                below = limb[i]
                limb[i] = total & DIGIT_MASK
        k = 0
        for i in range(count):
            pending, waiting = pending | <uint64_t>limb[i] << waiting, waiting + DIGIT_BITS
            while waiting >= 8:
                packed[k], pending, waiting, k = pending & 255, pending >> 8, waiting - 8, k + 1
        packed[k] = pending
        return from_bytes(packed[: k + 1], "little")
