"""Prints the DER section: the spooled lines that the last one uses, with their last-use indices."""

from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport Buffer, put, put_char, put_decimal, put_text, reserve, take
from safemip.proof.writing.spool cimport Line, Spool


def write_derivations(Spool spool, out, poll, restate=None):
    """Write the section to the binary file `out`, calling `poll` between blocks.

    Each line's head goes through `restate`, if that is given.
    """
    spool.flush()
    cdef Listing listing = Listing(spool.first, spool.stop, restate)
    for block in reversed(spool.file.blocks):
        poll()
        listing.mark(spool.file.read(block), block.first, block.stop)
    out.write(b"DER %d\n" % listing.renumber())
    for block in spool.file.blocks:
        poll()
        out.write(listing.text_of(spool.file.read(block), block.first, block.stop))


cdef class Listing:
    cdef int first, stop
    cdef int* last_use  # zero for a line that is dropped
    cdef int* index     # in the certificate
    cdef Buffer text
    cdef object restate

    def __cinit__(self, int first, int stop, restate):
        self.first, self.stop, self.restate = first, stop, restate
        self.last_use = <int*> allocate(stop, sizeof(int))
        self.index = <int*> allocate(stop, sizeof(int))
        if stop > first:
            self.last_use[stop - 1] = -1

    def __dealloc__(self):
        free(self.last_use)
        free(self.index)
        free(self.text.data)

    cdef int mark(self, bytes data, int first, int stop) except -1:
        """Walk backwards through one block, keeping what the kept lines cite."""
        cdef Line** lines = <Line**> reserve(&self.text, (stop - first) * sizeof(Line*))
        cdef char* place = data
        cdef int* cited
        cdef int number, k
        for number in range(first, stop):
            lines[number - first] = <Line*> place
            place += (<Line*> place).size
        for number in range(stop - 1, first - 1, -1):
            if self.last_use[number]:
                cited = <int*> (lines[number - first] + 1)
                for k in range(lines[number - first].cited):
                    if not self.last_use[cited[k]]:
                        self.last_use[cited[k]] = number
        return 0

    cdef int renumber(self) noexcept:
        """Give the kept lines consecutive indices, and count the derived ones."""
        cdef int number, count = 0
        for number in range(self.stop):
            self.index[number] = count
            count += number < self.first or self.last_use[number] != 0
        return count - self.first

    cdef bytes text_of(self, bytes data, int first, int stop):
        cdef char* place = data
        cdef int number
        for number in range(first, stop):
            if self.last_use[number]:
                self.put_line(<Line*> place, number)
            place += (<Line*> place).size
        return take(&self.text)

    cdef int put_line(self, Line* line, int number) except -1:
        cdef Buffer* text = &self.text
        cdef int* cited = <int*> (line + 1)
        cdef char* source = <char*> (cited + line.cited)
        cdef char* target
        cdef int k
        put_char(text, c'd')
        put_decimal(text, self.index[number])
        put_char(text, c' ')
        if self.restate is None:
            put(text, source, line.head_size)
        else:
            put_text(text, self.restate(source[:line.head_size]))
        source += line.head_size
        if line.weighted:
            put_char(text, c' ')
            put_decimal(text, line.cited)
        for k in range(line.cited):
            put_char(text, c' ')
            put_decimal(text, self.index[cited[k]])
            if line.weighted:
                target = reserve(text, line.size)
                target[0] = c' '
                while source[0] != c' ':
                    target += 1
                    target[0] = source[0]
                    source += 1
                source += 1
                text.size = target + 1 - text.data
        if self.last_use[number] < 0:
            return put_text(text, b" } -1\n")
        put_text(text, b" } ")
        put_decimal(text, self.index[self.last_use[number]])
        return put_char(text, c'\n')
