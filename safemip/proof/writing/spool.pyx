"""The derived lines of a certificate before they are pruned and numbered, and their assumptions."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport align, put, put_char, put_text, take
from safemip.proof.words.spelling cimport put_number

from safemip.model.errors import ProofError
from safemip.model.numbers import ONE

cdef enum:
    BLOCK_BYTES = 1 << 20
    MAX_LINES = 2147483647  # checkers hold indices in 32 bits


@cython.final
cdef class Spool:
    """Lines numbered from `first`, kept in `file`."""

    def __init__(self, file, int first):
        self.file = file
        self.first = self.stop = self.first_pending = first

    def __dealloc__(self):
        free(self.pending.data)
        free(self.head.data)
        free(self.cited.data)
        free(self.multipliers.data)
        free(self.assumed.data)
        free(self.seen.data)
        free(self.gathered.data)

    def combine(self, Statement statement, terms, bint rounded=False):
        """State that `statement` follows from `terms`: pairs of a statement and its weight."""
        cdef Statement premise
        cdef dict merged = {}, premises = {}
        for premise, weight in terms:
            if premise.sign != statement.sign:
                weight = -weight
            line = premise.line
            merged[line] = merged[line] + weight if line in merged else weight
            premises[line] = premise
        for line, weight in merged.items():
            if weight:
                self.cite(premises[line])
                put_number(&self.multipliers, weight)
                put_char(&self.multipliers, c' ')
        statement.put_head(&self.head)
        self.close_line(statement, b" { rnd" if rounded else b" { lin", True)

    def cut_off(self, Statement statement):
        """State a bound on the objective that the certificate's solution meets."""
        statement.put_head(&self.head)
        self.close_line(statement, b" { sol", False)

    def assumptions(self, Statement statement):
        """The assumed facts on which a statement rests."""
        cdef Assumptions held = statement.assumptions
        cdef Fact* facts = <Fact*> self.assumed.data
        if held is None:
            return frozenset()
        return frozenset([facts[held.members[k]] for k in range(held.count)])

    cdef int assume(self, Statement statement, Fact fact) except -1:
        cdef int member = self.assumed.size // sizeof(Fact), never = -1
        put(&self.assumed, &fact, sizeof(Fact))
        put(&self.seen, &never, sizeof(int))
        put(&self.gathered, &member, sizeof(int))
        statement.put_head(&self.head)
        statement.assumed = True
        return self.close_line(statement, b" { asm", False)

    cdef Statement join(
        self, Statement left, Statement left_assumption, Statement right, Statement right_assumption
    ):
        """Discharge the assumptions of a split. `left` is the weaker of the two statements."""
        cdef int first = left_assumption.assumptions.members[0]
        cdef int second = right_assumption.assumptions.members[0]
        if rests_on(left, second) + rests_on(right, first) > rests_on(left, first) + rests_on(right, second):
            first, second = second, first
            left_assumption, right_assumption = right_assumption, left_assumption
        if not rests_on(left, first):
            return left
        if right.absurd == left.absurd and not rests_on(right, second):
            return right
        cdef Statement joined = left.copy(), restated
        if right.sign != left.sign and not right.absurd:
            restated = left.copy()
            self.combine(restated, [(right, ONE)])
            right = restated
        cdef int lines[4]
        lines[:] = [left.line, left_assumption.line, right.line, right_assumption.line]
        put(&self.cited, lines, sizeof(lines))
        self.inherit(left.assumptions, first)
        self.inherit(right.assumptions, second)
        joined.put_head(&self.head)
        self.close_line(joined, b" { uns", False)
        return joined

    cdef int cite(self, Statement premise) except -1:
        """Add a premise to the line being made. The caller prints its multiplier."""
        cdef int line = premise.line
        put(&self.cited, &line, sizeof(int))
        if premise.assumptions is not None and premise.assumptions is not self.largest:
            self.inherit(premise.assumptions, -1)
            if self.largest is None or premise.assumptions.count > self.largest.count:
                self.largest = premise.assumptions
        return 0

    cdef int inherit(self, Assumptions assumptions, int without) except -1:
        cdef int* seen = <int*> self.seen.data
        cdef int k, member
        if assumptions is not None:
            for k in range(assumptions.count):
                member = assumptions.members[k]
                if seen[member] != self.stop and member != without:
                    seen[member] = self.stop
                    put(&self.gathered, &member, sizeof(int))
        return 0

    cdef int close_line(self, Statement statement, bytes reason, bint weighted) except -1:
        """End the line being made, which from now on stands for `statement`."""
        if self.stop == MAX_LINES:
            raise ProofError(f"a certificate cannot have more than {MAX_LINES} lines")
        statement.line = self.stop
        statement.assumptions = gathered_assumptions(self)
        self.stop += 1
        put_text(&self.head, reason)
        cdef size_t start = self.pending.size
        cdef Line line = Line(0, self.cited.size // sizeof(int), self.head.size, weighted)
        if self.file is not None:
            put(&self.pending, &line, sizeof(Line))
            put(&self.pending, self.cited.data, self.cited.size)
            put(&self.pending, self.head.data, self.head.size)
            put(&self.pending, self.multipliers.data, self.multipliers.size)
            align(&self.pending)
            (<Line*> (self.pending.data + start)).size = self.pending.size - start
        self.cited.size = self.head.size = self.multipliers.size = self.gathered.size = 0
        self.largest = None
        if self.pending.size >= BLOCK_BYTES:
            self.flush()
        return 0

    cpdef flush(self):
        """Hand the pending lines to the file."""
        if self.pending.size:
            self.file.append(self.first_pending, self.stop, take(&self.pending), checksum=False)
            self.first_pending = self.stop


cdef inline bint rests_on(Statement statement, int assumption) noexcept:
    return statement.assumptions is not None and statement.assumptions.contains(assumption)


cdef Assumptions gathered_assumptions(Spool spool):
    cdef int count = spool.gathered.size // sizeof(int)
    if count == 0 or (spool.largest is not None and count == spool.largest.count):
        return spool.largest
    cdef Assumptions merged = Assumptions.__new__(Assumptions)
    merged.members = <int*> allocate(count, sizeof(int))
    merged.count = count
    memcpy(merged.members, spool.gathered.data, spool.gathered.size)
    return merged
