"""The bulk of an MPS file: plain lines of ROWS, COLUMNS, RHS and BOUNDS.

Each routine takes lines up to the first of any other form, and returns that numbered, or `None`.
It leaves that line to `mps_reader`, which alone words errors and notes.
"""

from cpython.unicode cimport PyUnicode_1BYTE_KIND, PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from flint import fmpq

from safemip.formats.decimals cimport short_decimal
from safemip.formats.line_cursor cimport Lines
from safemip.formats.name_index cimport NameIndex
from safemip.runtime.memory cimport allocate, resize

from safemip.formats.numerals import Infinity
from safemip.model.numbers import ONE, ZERO

cdef enum:
    MOST_FIELDS = 5
    RECENT_BITS = 8

cdef uint64_t MARKER = int.from_bytes(b"'MARKER'", "big")
cdef uint64_t INTORG = int.from_bytes(b"'INTORG'", "big")
cdef uint64_t INTEND = int.from_bytes(b"'INTEND'", "big")

# Whether each sets the lower bound, sets the upper bound, has a value, and makes an integer.
cdef dict BOUND_TYPES = {
    "LO": (1, 0, 1, 0), "UP": (0, 1, 1, 0), "FX": (1, 1, 1, 0), "LI": (1, 0, 1, 1),
    "UI": (0, 1, 1, 1), "MI": (1, 0, 0, 0), "PL": (0, 1, 0, 0), "FR": (1, 1, 0, 0),
    "BV": (1, 1, 0, 1),
}


cdef struct Field:
    Py_ssize_t start, end
    uint64_t key  # its characters, or zero if it has more than eight


cdef struct Recent:  # a short numeral that needs no lookup
    uint64_t key
    int token


cdef struct Place:
    int row, column


cdef int split(Lines lines, Field* fields) noexcept:
    """The number of fields, or zero unless the line is printable ASCII with at most five."""
    cdef int kind = PyUnicode_KIND(lines.text)
    if kind == PyUnicode_1BYTE_KIND:  # A loop of its own is faster.
        return _split(PyUnicode_1BYTE_KIND, PyUnicode_DATA(lines.text), lines.start, lines.end, fields)
    return _split(kind, PyUnicode_DATA(lines.text), lines.start, lines.end, fields)


cdef inline int _split(int kind, void* text, Py_ssize_t at, Py_ssize_t end, Field* fields) noexcept:
    cdef Py_ssize_t start
    cdef uint64_t key
    cdef unsigned int letter
    cdef int count = 0
    while at < end:
        letter = PyUnicode_READ(kind, text, at)
        if letter == c' ' or letter == c'\t':
            at += 1
            continue
        if not c' ' < letter <= c'~' or count == MOST_FIELDS or (count == 0 and letter == c'*'):
            return 0
        start, key = at, 0
        while at < end and c' ' < (letter := <unsigned int>PyUnicode_READ(kind, text, at)) <= c'~':
            key = key << 8 | letter
            at += 1
        fields[count] = Field(start, at, key if at - start <= 8 else 0)
        count += 1
    return count


cdef inline int find(NameIndex index, str text, Field field) noexcept:
    return index.find(text, field.start, field.end)


cdef class EntryScanner:
    """Gathers the entries of COLUMNS, and at the end sorts them into rows."""

    cdef NameIndex rows, columns, tokens
    cdef object numerals
    cdef list numbers  # by token
    cdef Recent[1 << RECENT_BITS] recent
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

    cdef object number(self, str text, Field field):
        """`None` if the field is no number."""
        cdef Recent* recent = &self.recent[field.key * 0x9E3779B97F4A7C15ULL >> (64 - RECENT_BITS)]
        if field.key and recent.key == field.key:
            return self.numbers[recent.token]
        cdef int token = find(self.tokens, text, field)
        if token >= 0:
            recent[0] = Recent(field.key, token)
            return self.numbers[token]
        token = self.tokens.enter(text, field.start, field.end)
        value = short_decimal(self.tokens.names[token])
        if not value:  # `numerals` must hear of a zero.
            try:
                value = self.numerals[self.tokens.names[token]]
            except ValueError:
                value = None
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

    def scan(self, Lines lines not None):
        """Lines of a column's name and one or two pairs of a row and a number."""
        cdef Field fields[MOST_FIELDS]
        cdef int count, first, second = 0, column = -1
        cdef str text = lines.text
        second_value = None
        while lines.advance():
            count = split(lines, fields)
            if count != 3 and count != 5:
                return lines.current()
            if count == 3 and fields[1].key == MARKER and fields[2].key in (INTORG, INTEND):
                self.marked, column = fields[2].key == INTORG, -1
                continue
            first = find(self.rows, text, fields[1])
            if first < 0 or (value := self.number(text, fields[2])) is None:
                return lines.current()
            if count == 5:
                second = find(self.rows, text, fields[3])
                if second < 0 or (second_value := self.number(text, fields[4])) is None:
                    return lines.current()
            if column < 0 or not self.columns.holds(column, text, fields[0].start, fields[0].end):
                column = self.columns.enter(text, fields[0].start, fields[0].end)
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


def scan_declarations(Lines lines not None, rows):
    """Lines that declare a new constraint."""
    cdef Field fields[MOST_FIELDS]
    cdef NameIndex index = rows.index
    cdef list kinds = rows.kinds, values = rows.values, stated = rows.stated
    cdef str text = lines.text
    declare = rows.declared.append
    while lines.advance():
        if split(lines, fields) != 2 or fields[0].key not in (c'L', c'G', c'E'):
            return lines.current()
        if index.enter(text, fields[1].start, fields[1].end) < len(kinds):
            return lines.current()
        kinds.append(text[fields[0].start:fields[0].end])
        values.append(ZERO)
        stated.append(0)
        declare(lines.number)
    return None


cdef object limit(str text, Field field, dict known):
    """A side or a bound that needs no note, as it is short or already `known`. Else `None`."""
    cdef str token = text[field.start:field.end]
    value = known.get(token)
    if value is None and (value := short_decimal(token)) is not None:
        known[token] = value
    return value


def scan_sides(Lines lines not None, rows, str set_name, dict known):
    """Lines that give one or two constraints their first right-hand side, a finite one."""
    cdef Field fields[MOST_FIELDS]
    cdef NameIndex index = rows.index
    cdef list kinds = rows.kinds, values = rows.values, stated = rows.stated
    cdef str text = lines.text
    cdef int count, first, last
    cdef int objective = index[rows.objective] if (rows.objective or "") in index else -1
    while lines.advance():
        count = split(lines, fields)
        if (count != 3 and count != 5) or fields[0].start == lines.start:
            return lines.current()
        if text[fields[0].start:fields[0].end] != set_name:
            return lines.current()
        first, value = find(index, text, fields[1]), limit(text, fields[2], known)
        last, last_value = first, value
        if count == 5:
            last, last_value = find(index, text, fields[3]), limit(text, fields[4], known)
        if min(first, last) < 0 or objective in (first, last) or (count == 5 and first == last):
            return lines.current()
        if type(value) is not fmpq or type(last_value) is not fmpq:
            return lines.current()
        if stated[first] or stated[last] or "N" in (kinds[first], kinds[last]):
            return lines.current()
        values[first], values[last] = value, last_value
        stated[first] = stated[last] = lines.number
    return None


def scan_bounds(Lines lines not None, columns, str set_name, dict known, stated):
    """Lines that give a column its first bound on their side, but for a negative upper one.

    `stated` holds the line of each column's name, by the type of bound.
    """
    cdef Field fields[MOST_FIELDS]
    cdef NameIndex index = columns
    cdef dict lower = columns.lower, upper = columns.upper
    cdef set integer = columns.integer
    cdef str text = lines.text, kind = ""
    cdef uint64_t key = 0
    cdef bint sets_lower = False, sets_upper = False, has_value = False, is_integer = False
    cdef int count
    cdef dict lines_of_kind = None
    while lines.advance():
        count = split(lines, fields)
        if count < 3 or text[fields[1].start:fields[1].end] != set_name:
            return lines.current()
        if fields[0].key != key or not key:
            key, kind = fields[0].key, text[fields[0].start:fields[0].end]
            if kind not in BOUND_TYPES:
                return lines.current()
            sets_lower, sets_upper, has_value, is_integer = BOUND_TYPES[kind]
            lines_of_kind = stated[kind]
        column = find(index, text, fields[2])
        value = None
        if column < 0 or count > 4 or (has_value and count < 4):
            return lines.current()
        if count == 4 and (value := limit(text, fields[3], known)) is None:
            return lines.current()
        if (sets_lower and column in lower) or (sets_upper and column in upper):
            return lines.current()
        if not has_value:
            low, high = (ZERO, ONE) if is_integer else (None, None)
        elif sets_upper and not sets_lower and text[fields[3].start] == "-":
            return lines.current()
        elif type(value) is fmpq:
            low = high = value
        elif sets_lower if value is Infinity.ABOVE else sets_upper:
            return lines.current()
        else:
            low = high = None
        lines_of_kind[index.names[column]] = lines.number
        if sets_lower:
            lower[column] = low
        if sets_upper:
            upper[column] = high
        if is_integer:
            integer.add(column)
    return None
