from libc.stdint cimport int64_t


cdef struct Short:  # `p / q` in lowest terms, both under 2^53 in size; `q` is zero for any other number
    int64_t p, q


cdef Short short_form(value) except *
cdef object rational(int64_t whole)
cdef double round_nearest(value) except? -1
cdef double round_down(value) except? -1
cdef double round_up(value) except? -1


cdef inline int64_t word_gcd(int64_t a, int64_t b) noexcept:
    """Of two numbers that are not negative."""
    while b:
        a, b = b, a % b
    return a
