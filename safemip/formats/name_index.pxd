from libc.stdint cimport uint32_t


cdef struct Slot:
    uint32_t hash
    int after  # one more than the name's index, so that zero marks an empty slot


cdef class NameIndex:
    cdef readonly list names
    cdef Slot* slots
    cdef size_t mask

    # Each takes the name `text[start:end]`.
    cdef bint holds(self, Py_ssize_t index, str text, Py_ssize_t start, Py_ssize_t end) noexcept
    cdef Slot* _slot(self, str text, Py_ssize_t start, Py_ssize_t end) noexcept
    cdef int find(self, str text, Py_ssize_t start, Py_ssize_t end) noexcept  # or -1
    cdef int enter(self, str text, Py_ssize_t start, Py_ssize_t end) except -1
    cdef int _grow(self) except -1
