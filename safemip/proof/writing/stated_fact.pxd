cimport cython

from safemip.proof.words.buffer cimport Buffer
from safemip.proof.writing.form cimport Form


@cython.final
cdef class Assumptions:
    cdef int count
    cdef int* members  # numbered by the spool
    cdef bint contains(self, int member) noexcept


@cython.final
cdef class Statement:
    cdef Form shared_form         # None for a bound until it is asked for
    cdef object exact_rhs         # None if `rhs_below` is exact, until it is asked for
    cdef double rhs_below
    cdef bint rhs_is_double
    cdef readonly int column      # of a bound `x >= b` or `-x >= b`, else -1
    cdef readonly bint upper, absurd
    cdef public int line          # where the certificate states it
    cdef public int sign          # -1 if that line has both sides negated
    cdef public Statement twin    # the other half of an equation, if that owns the shared line
    cdef Assumptions assumptions  # None if there are none
    cdef bint assumed
    cdef int cited_by, slot       # the last line to cite it in fixed width, and where

    cdef double rhs_above(self) noexcept
    cdef int put_head(self, Buffer* text) except -1


cdef Statement bound_statement(int column, bint upper, double value)
cdef Statement absurd_statement()
cdef Statement double_statement(Form form, double rhs)
cdef Statement read_statement(Form form, bytes rhs)
