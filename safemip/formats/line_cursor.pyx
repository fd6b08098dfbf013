"""A cursor over the lines of a source. Compiled scanners read them in place, with no copy."""

from cpython.unicode cimport PyUnicode_FindChar

from safemip.formats import limits

cdef Py_ssize_t POLL = 1 << 16  # characters


cdef class Lines:
    """Yields each line after its number."""

    def __init__(self, source):
        self.source, self.text = source, source.text
        self.end, self.polled = -1, -POLL

    def __iter__(self):
        return self

    def __next__(self):
        if not self.advance():
            raise StopIteration
        return self.current()

    cdef bint advance(self) except -1:
        """Go to the next line, if there is one."""
        cdef Py_ssize_t length = len(self.text)
        self.start = self.end + 1
        if self.start >= length:
            self.text = ""  # so that the source can free it
            return False
        self.end = PyUnicode_FindChar(self.text, "\n", self.start, length, 1)
        if self.end < 0:
            self.end = length
        self.number += 1
        if self.end - self.polled >= POLL:
            self.polled = self.end
            self.source.poll()
            if self.end - self.start > limits.MAX_LINE_LENGTH:
                limit = f"{limits.MAX_LINE_LENGTH:,} characters"
                raise self.source.error(f"the line is longer than the limit of {limit}", self.number)
        return True

    cdef tuple current(self):
        return self.number, self.text[self.start:self.end]
