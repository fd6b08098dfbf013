"""The derived lines of a certificate, from the last to the first, before they are linked and numbered.

A line is cited before it is made, so it goes by a name until the listing gives it an index.
"""

cimport cython
from libc.stdlib cimport free

from safemip.proof.words.buffer cimport align, put, put_char, put_text, reserve, take
from safemip.proof.words.spelling cimport put_number

from safemip.model.errors import ProofError

cdef enum:
    BLOCK_BYTES = 1 << 20
    MAX_LINES = 2147483647  # checkers hold indices in 32 bits


@cython.final
cdef class Spool:
    """Keeps its lines in `file`. The names under `first` are the indices of the CON section."""

    def __init__(self, file, int first):
        self.file = file
        self.first = self.stop = first

    def __dealloc__(self):
        free(self.pending.data)
        free(self.staged.data)
        free(self.starts.data)
        free(self.head.data)
        free(self.cited.data)
        free(self.multipliers.data)

    def combine(self, Statement statement, terms, bint rounded=False):
        """State that `statement` follows from `terms`: pairs of a statement and its weight."""
        cdef Statement premise, owner
        cdef dict merged = {}
        for premise, weight in terms:
            if premise.sign != statement.sign:
                weight = -weight
            owner = premise if premise.twin is None else premise.twin
            merged[owner] = merged[owner] + weight if owner in merged else weight
        for owner, weight in merged.items():
            if weight:
                self.cite(owner)
                put_number(&self.multipliers, weight)
                put_char(&self.multipliers, c' ')
        self.state(statement, b" { rnd" if rounded else b" { lin", SUM)

    cdef int name(self, Statement statement) except -1:
        """From its first call on, the statement needs a line."""
        if statement.line < 0:
            if self.stop == MAX_LINES:
                raise ProofError(f"a certificate cannot have more than {MAX_LINES} lines")
            statement.line = self.stop
            self.stop += 1
        return statement.line

    cdef int cite(self, Statement premise) except -1:
        """Add a premise to the line being made. The caller prints its multiplier."""
        cdef int name = self.name(premise)
        (<int*> reserve(&self.cited, sizeof(int)))[0] = name
        self.cited.size += sizeof(int)
        return 0

    cdef int state(self, Statement statement, bytes reason, Rule rule) except -1:
        """`close_line` with the statement's own head."""
        statement.put_head(&self.head)
        return self.close_line(statement, reason, rule)

    cdef int close_line(self, Statement statement, bytes reason, Rule rule) except -1:
        """End the line being made, which stands for `statement`."""
        put_text(&self.head, reason)
        cdef size_t start = self.staged.size
        cdef Line line = Line(
            statement.place, self.name(statement), rule, 0, self.cited.size // sizeof(int),
            self.head.size,
        )
        put(&self.starts, &start, sizeof(size_t))
        put(&self.staged, &line, sizeof(Line))
        put(&self.staged, self.cited.data, self.cited.size)
        put(&self.staged, self.head.data, self.head.size)
        put(&self.staged, self.multipliers.data, self.multipliers.size)
        align(&self.staged)
        (<Line*> (self.staged.data + start)).size = self.staged.size - start
        self.cited.size = self.head.size = self.multipliers.size = 0
        self.made += 1
        return 0

    cpdef int end_record(self) except -1:
        """The lines made since the last call go, in their order, before all the others."""
        cdef Line* line
        while self.starts.size:
            self.starts.size -= sizeof(size_t)
            line = <Line*> (self.staged.data + (<size_t*> (self.starts.data + self.starts.size))[0])
            put(&self.pending, line, line.size)
        self.staged.size = 0
        if self.pending.size >= BLOCK_BYTES:
            self.flush()
        return 0

    def flush(self):
        """Hand the pending lines to the file."""
        if self.pending.size:
            self.file.append(self.filed, self.made, take(&self.pending), checksum=False)
            self.filed = self.made


cdef Line** lines_in(bytes block, Buffer* space) except NULL:
    """The lines of a block as they are filed, valid until `space` is used again."""
    cdef char* start = block
    cdef char* end = start + len(block)
    space.size = 0
    while start < end:
        put(space, &start, sizeof(char*))
        start += (<Line*> start).size
    return <Line**> space.data
