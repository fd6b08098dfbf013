cimport cython
from libc.stdint cimport int64_t, uint64_t

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.words.spelling cimport Text
from safemip.proof.recording.records cimport Term


cdef struct Entry:
    int column
    int shift
    int64_t mantissa


@cython.final
cdef class Form:
    cdef dict exact_coefs  # None for a form read as machine numbers, until it is asked for
    cdef readonly bint is_objective
    cdef bytes rational_text
    # Coefficient k is `entries[k].mantissa * 2**(entries[k].shift + exponent) / denominator`.
    cdef Entry* entries
    cdef int count, exponent
    cdef int bits  # of the largest shifted mantissa
    cdef uint64_t denominator
    # Those are the leading bits. A long form has the rest of coefficient k in the `tails` entries at
    # `k + count`, `k + 2 * count`, ..., and the rest of its denominator is `fraction / 2**fraction_bits`.
    cdef int tails, fraction_bits
    cdef uint64_t fraction
    cdef bint packed, unpackable

    cdef bint pack(self) except -1
    cdef bint equals(self, Form other) except -1
    cdef bint starts_negative(self) except -1
    cdef int put(self, Buffer* text, bint negated) except -1


cdef bint are_opposite_and_integral(Form one, Form other, list integer) except -1
cdef Form double_form(const Term* terms, int count)
cdef Form blank_form(int count)
cdef Form read_form(Text text)
cdef Form row_form(columns, coefs, bint negated)
