"""The bulk of an MPS file: plain lines of ROWS, COLUMNS, RHS and BOUNDS.

Each routine takes numbered lines up to the first of any other form, and returns that, or `None`.
It leaves that line to `mps_reader`, which alone words errors and notes.
"""

from cpython.unicode cimport PyUnicode_1BYTE_DATA, PyUnicode_1BYTE_KIND, PyUnicode_KIND
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from flint import fmpq

from safemip.formats.name_index cimport NameIndex
from safemip.runtime.memory cimport allocate, resize

from safemip.model.numbers import ZERO

cdef enum:
    MOST_FIELDS = 5

cdef uint64_t MARKER = int.from_bytes(b"'MARKER'", "big")
cdef uint64_t INTORG = int.from_bytes(b"'INTORG'", "big")
cdef uint64_t INTEND = int.from_bytes(b"'INTEND'", "big")


cdef struct Field:
    Py_ssize_t start, end
    uint64_t key  # its characters, or zero if it has more than eight


cdef struct Place:
    int row, column


cdef int split(str line, Field* fields) noexcept:
    """The number of fields, or zero unless the line is printable ASCII with at most five."""
    if PyUnicode_KIND(line) != PyUnicode_1BYTE_KIND:
        return 0
    cdef const unsigned char* text = <const unsigned char*>PyUnicode_1BYTE_DATA(line)
    cdef Py_ssize_t at = 0, start, length = len(line)
    cdef uint64_t key
    cdef int count = 0
    while at < length:
        if text[at] == c' ' or text[at] == c'\t':
            at += 1
            continue
        start, key = at, 0
        while at < length and c' ' < text[at] <= c'~':
            key = key << 8 | text[at]
            at += 1
        if at == start or count == MOST_FIELDS or (count == 0 and text[start] == c'*'):
            return 0
        fields[count] = Field(start, at, key if at - start <= 8 else 0)
        count += 1
    return count


cdef inline int find(NameIndex index, str line, Field field) noexcept:
    return index.find(line, field.start, field.end)


cdef class EntryScanner:
    """Gathers the entries of COLUMNS, and at the end sorts them into rows."""

    cdef NameIndex rows, columns, tokens
    cdef object numerals
    cdef list numbers  # by token
    cdef set integer
    cdef Place* places
    cdef list values   # by place
    cdef Py_ssize_t capacity
    cdef public bint marked  # Whether the columns that come now are integer.

    def __init__(self, NameIndex rows, numerals, columns):
        self.rows, self.numerals = rows, numerals
        self.columns, self.integer = columns, columns.integer
        self.tokens, self.numbers, self.values = NameIndex(), [], []

    def __dealloc__(self):
        free(self.places)

    cdef object number(self, str line, Field field):
        """`None` if the field is no number."""
        cdef int token = find(self.tokens, line, field)
        if token >= 0:
            return self.numbers[token]
        try:
            value = self.numerals[line[field.start:field.end]]
        except ValueError:
            return None
        self.tokens.enter(line, field.start, field.end)
        self.numbers.append(value)
        return value

    cpdef int add(self, int row, int column, value) except -1:
        cdef Py_ssize_t count = len(self.values)
        if count == self.capacity:
            self.places = <Place*>resize(self.places, 2 * count + 64, sizeof(Place))
            self.capacity = 2 * count + 64
        self.places[count] = Place(row, column)
        self.values.append(value)
        return 0

    def scan(self, lines):
        """Lines of a column's name and one or two pairs of a row and a number."""
        cdef Field fields[MOST_FIELDS]
        cdef int count, first, second = 0, column = -1
        cdef str line
        second_value = None
        for numbered in lines:
            line = numbered[1]
            count = split(line, fields)
            if count != 3 and count != 5:
                return numbered
            if count == 3 and fields[1].key == MARKER and fields[2].key in (INTORG, INTEND):
                self.marked, column = fields[2].key == INTORG, -1
                continue
            first = find(self.rows, line, fields[1])
            if first < 0 or (value := self.number(line, fields[2])) is None:
                return numbered
            if count == 5:
                second = find(self.rows, line, fields[3])
                if second < 0 or (second_value := self.number(line, fields[4])) is None:
                    return numbered
            if column < 0 or not self.columns.holds(column, line, fields[0].start, fields[0].end):
                column = self.columns.enter(line, fields[0].start, fields[0].end)
                if self.marked:
                    self.integer.add(column)
            self.add(first, column, value)
            if count == 5:
                self.add(second, column, second_value)
        return None

    def unordered_rows(self):
        """The rows whose columns do not strictly increase, as in any that repeats one."""
        cdef Py_ssize_t k
        cdef set rows = set()
        cdef int* after = <int*>allocate(len(self.rows), sizeof(int))
        try:
            for k in range(len(self.values)):
                if self.places[k].column < after[self.places[k].row]:
                    rows.add(self.places[k].row)
                after[self.places[k].row] = self.places[k].column + 1
        finally:
            free(after)
        return sorted(rows)

    def finish(self):
        """The columns and the coefficients of each row. The scanner is left empty."""
        cdef list row_cols = [], row_coefs = [], numbers = list(range(len(self.columns)))
        cdef Py_ssize_t i, k
        cdef Py_ssize_t* sizes = <Py_ssize_t*>allocate(len(self.rows), sizeof(Py_ssize_t))
        try:
            for k in range(len(self.values)):
                sizes[self.places[k].row] += 1
            for i in range(len(self.rows)):
                row_cols.append([None] * sizes[i])
                row_coefs.append([None] * sizes[i])
            for k in reversed(range(len(self.values))):
                i = self.places[k].row
                sizes[i] -= 1
                (<list>row_cols[i])[sizes[i]] = numbers[self.places[k].column]
                (<list>row_coefs[i])[sizes[i]] = self.values[k]
        finally:
            free(sizes)
        free(self.places)
        self.places, self.capacity, self.values = NULL, 0, []
        return row_cols, row_coefs


def scan_declarations(lines, rows):
    """Lines that declare a new constraint."""
    cdef Field fields[MOST_FIELDS]
    cdef NameIndex index = rows.index
    cdef list kinds = rows.kinds, values = rows.values, stated = rows.stated
    declare = rows.declared.append
    cdef str line
    for numbered in lines:
        line = numbered[1]
        if split(line, fields) != 2 or fields[0].key not in (c'L', c'G', c'E'):
            return numbered
        if index.enter(line, fields[1].start, fields[1].end) < len(kinds):
            return numbered
        kinds.append(line[fields[0].start:fields[0].end])
        values.append(ZERO)
        stated.append(0)
        declare(numbered[0])
    return None


def scan_sides(lines, rows, str set_name, dict known):
    """Lines that give one constraint its first right-hand side: a finite one that is `known`."""
    cdef Field fields[MOST_FIELDS]
    cdef NameIndex index = rows.index
    cdef list kinds = rows.kinds, values = rows.values, stated = rows.stated
    cdef str line
    cdef int i
    objective = rows.objective
    for numbered in lines:
        line = numbered[1]
        if split(line, fields) != 3 or line[0] != " ":
            return numbered
        if line[fields[0].start:fields[0].end] != set_name:
            return numbered
        i = find(index, line, fields[1])
        value = known.get(line[fields[2].start:fields[2].end])
        if i < 0 or type(value) is not fmpq:
            return numbered
        if kinds[i] == "N" or stated[i] or index.names[i] == objective:
            return numbered
        values[i], stated[i] = value, numbered[0]
    return None


def scan_bounds(lines, dict effects, columns):
    """Lines that repeat one of `effects` for a new column."""
    cdef NameIndex index = columns
    cdef set integer = columns.integer
    cdef list fields, sides
    cdef str name
    cdef int j
    for numbered in lines:
        fields = (<str>numbered[1]).split()
        if len(fields) < 3:
            return numbered
        name = fields.pop(2)
        column = j = index.find(name, 0, len(name))
        effect = effects.get(tuple(fields))
        if effect is None or j < 0:
            return numbered
        stated, sides, makes_integer = <tuple>effect
        for bounds, _ in sides:
            if column in <dict>bounds:
                return numbered
        (<dict>stated)[index.names[j]] = numbered[0]
        for bounds, value in sides:
            (<dict>bounds)[column] = value
        if makes_integer:
            integer.add(column)
    return None
