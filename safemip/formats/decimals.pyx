"""The commonest numerals, read in machine words. `numerals` reads the rest."""

from libc.stdint cimport int64_t

from flint import fmpq

cdef enum:
    MOST_DIGITS = 18
    MOST_PLACES = 64

cdef list POWERS = [int("1" + "0" * k) for k in range(MOST_PLACES + 1)]


cpdef object short_decimal(str token):
    """The value of `-1.5` or `2e-3`, if it has at most 18 digits and is under 1e18 in size.

    Any other token gives `None`, as does one with a Fortran exponent.
    """
    cdef Py_ssize_t length = len(token), at, first
    cdef int64_t digits = 0, exponent = 0
    cdef int count = 0, power = 0
    cdef bint has_point = False
    cdef Py_UCS4 letter
    if not 0 < length <= MOST_PLACES:
        return None
    at = first = token[0] in "+-"
    while at < length and (letter := token[at]) not in "eE":
        if letter == "." and not has_point:
            has_point = True
        elif "0" <= letter <= "9" and count < MOST_DIGITS:
            digits = 10 * digits + (<int>letter - 48)
            count += digits != 0
            power -= has_point
        else:
            return None
        at += 1
    if at - first == has_point:
        return None
    if at < length:
        first = at + 1 + (at + 1 < length and token[at + 1] in "+-")
        if not 0 < length - first <= 3:
            return None
        for letter in token[first:]:
            if not "0" <= letter <= "9":
                return None
            exponent = 10 * exponent + (<int>letter - 48)
        power += -exponent if token[at + 1] == "-" else exponent
    if power < -MOST_PLACES or count + power > MOST_DIGITS:
        return None
    if token[0] == "-":
        digits = -digits
    return fmpq(digits, POWERS[-power]) if power < 0 else fmpq(digits * POWERS[power])
