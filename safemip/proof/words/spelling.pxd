from libc.stdint cimport int64_t, uint64_t

from safemip.proof.words.buffer cimport Buffer


# The number `mantissa * 2**exponent / denominator`, with both integers odd unless it is zero.
cdef struct Ratio:
    int64_t mantissa
    int exponent
    uint64_t denominator


# A number in lowest terms whose parts are under 2**62. The denominator is zero for any other.
cdef struct Small:
    int64_t numerator
    int64_t denominator


cdef int read_small(number, Small* small) except -1
cdef int put_number(Buffer* text, number, bint negated=*) except -1
cdef int put_pairs(Buffer* text, columns, numbers, bint negated) except -1
cdef bint read_ratio(bytes word, Ratio* ratio) except -1
cdef object read_number(bytes word)
