cdef class Lines:
    cdef str text
    cdef Py_ssize_t start, end, number  # of the current line
    cdef Py_ssize_t polled
    cdef object source

    cdef bint advance(self) except -1
    cdef tuple current(self)
