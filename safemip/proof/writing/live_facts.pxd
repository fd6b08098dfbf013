cimport cython

from safemip.proof.log cimport Fact
from safemip.proof.writing.stated_fact cimport Statement
from safemip.proof.writing.usage cimport Usage


@cython.final
cdef class LiveFacts:
    cdef object originals
    cdef Usage usage
    cdef list original_statements  # False until first used
    cdef list held, held_until, free_slots
    cdef int number                # of the current record

    cpdef Statement statement(self, Fact fact)
    cdef Statement find(self, Fact fact)
    cdef int hold(self, Fact fact, Statement statement) except -1
    cdef int end_record(self, const Fact* cited, int count) except -1
