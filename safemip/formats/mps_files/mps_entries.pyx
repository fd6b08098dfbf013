"""The bulk of an MPS file: lines of a column's name and one or two pairs of a row and a number.

Making a string of each field and hashing it would take most of the reading time. A field of up to
eight ASCII characters fits in a machine word, which serves as the key of a small cache instead.
"""

from cpython.unicode cimport PyUnicode_1BYTE_DATA, PyUnicode_1BYTE_KIND, PyUnicode_KIND
from libc.stdint cimport uint64_t

cdef enum:
    SLOT_BITS = 12
    SLOTS = 1 << SLOT_BITS
    MOST_FIELDS = 5

cdef uint64_t MARKER = int.from_bytes(b"'MARKER'", "big")
cdef uint64_t INTORG = int.from_bytes(b"'INTORG'", "big")
cdef uint64_t INTEND = int.from_bytes(b"'INTEND'", "big")


cdef struct Field:
    Py_ssize_t start, end
    uint64_t key  # Zero for a field that is too long to have one.


cdef class CachedLookup:
    """`table[text of a field]`, or `None` where that fails."""

    cdef object table
    cdef list values
    cdef uint64_t keys[SLOTS]

    def __init__(self, table):
        self.table = table
        self.values = [None] * SLOTS

    cdef object get(self, str line, Field field):
        cdef Py_ssize_t slot = (field.key * 0x9E3779B97F4A7C15ULL) >> (64 - SLOT_BITS)
        if field.key and self.keys[slot] == field.key:
            return self.values[slot]
        try:
            value = self.table[line[field.start:field.end]]
        except (KeyError, ValueError):
            return None
        if field.key:
            self.keys[slot] = field.key
            self.values[slot] = value
        return value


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


cdef class EntryScanner:
    """Appends entries to `rows[name]`, a pair of lists: columns and coefficients."""

    cdef CachedLookup rows, numerals
    cdef dict columns
    cdef set integer
    cdef public bint marked  # Whether the columns that come now are integer.

    def __init__(self, rows, numerals, columns):
        self.rows = CachedLookup(rows)
        self.numerals = CachedLookup(numerals)
        self.columns = <dict>columns
        self.integer = columns.integer

    def scan(self, lines):
        """Take numbered lines up to the first of any other form, and return it, or `None`."""
        cdef Field fields[MOST_FIELDS]
        cdef uint64_t current = 0
        cdef int count
        cdef str line
        cdef tuple first, second = None
        column = second_value = None
        for numbered in lines:
            line = numbered[1]
            count = split(line, fields)
            if count != 3 and count != 5:
                return numbered
            if count == 3 and fields[1].key == MARKER and fields[2].key in (INTORG, INTEND):
                self.marked, current = fields[2].key == INTORG, 0
                continue
            first, value = self.rows.get(line, fields[1]), self.numerals.get(line, fields[2])
            if first is None or value is None:
                return numbered
            if count == 5:
                second = self.rows.get(line, fields[3])
                second_value = self.numerals.get(line, fields[4])
                if second is None or second_value is None:
                    return numbered
            if current == 0 or fields[0].key != current:
                current = fields[0].key
                name = line[fields[0].start:fields[0].end]
                column = self.columns.setdefault(name, len(self.columns))
                if self.marked:
                    self.integer.add(column)
            append(first, column, value)
            if count == 5:
                append(second, column, second_value)
        return None


cdef inline append(tuple row, column, value):
    (<list>row[0]).append(column)
    (<list>row[1]).append(value)


def scan_bounds(lines, dict effects, columns):
    """Take lines that repeat one of `effects` for a new column, and return the first other."""
    cdef dict indices = <dict>columns
    cdef set integer = columns.integer
    cdef list fields, sides
    for numbered in lines:
        fields = (<str>numbered[1]).split()
        if len(fields) < 3:
            return numbered
        name = fields.pop(2)
        effect, column = effects.get(tuple(fields)), indices.get(name)
        if effect is None or column is None:
            return numbered
        stated, sides, makes_integer = <tuple>effect
        for bounds, _ in sides:
            if column in <dict>bounds:
                return numbered
        (<dict>stated)[name] = numbered[0]
        for bounds, value in sides:
            (<dict>bounds)[column] = value
        if makes_integer:
            integer.add(column)
    return None
