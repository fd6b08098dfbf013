"""Finds rows and columns that look alike."""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from safemip.runtime.memory cimport allocate
from safemip.search.presolve.matrix_view cimport Line, MatrixView, advance


def parallel_rows(MatrixView matrix):
    """Groups of two or more rows that seem to be multiples of one another."""
    return _groups(matrix, True)


def parallel_columns(MatrixView matrix):
    return _groups(matrix, False)


cdef list _groups(MatrixView matrix, bint of_rows):
    cdef dict firsts = {}, groups = {}
    cdef Py_ssize_t k, first
    cdef Line line
    for k in range(matrix.row_count() if of_rows else matrix.column_count):
        line = matrix.row(k) if of_rows else matrix.column(k)
        if line.size:
            first = firsts.setdefault(_fingerprint(line), k)
            if first != k:
                (<list>groups.setdefault(first, [first])).append(k)
    return list(groups.values())


cdef int64_t _fingerprint(Line line) except -1:
    """A hash of the entries, each divided by that with the least index."""
    cdef Line walk = line
    cdef Py_ssize_t least = -1
    cdef double scale = 1, share
    cdef uint64_t bits = 0, total = 0
    while advance(&walk):
        if least < 0 or walk.index < least:
            least, scale = walk.index, walk.value
    while advance(&line):
        share = line.value / scale
        memcpy(&bits, &share, sizeof(double))
        bits = (bits ^ (bits >> 32) ^ (line.index * 0x9E3779B97F4A7C15ULL)) * 0xD6E8FEB86659FD93ULL
        total += (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL
    return total >> 4


def switched_rows(MatrixView matrix):
    """The inequalities of one continuous column and two that seem to be binary."""
    cdef Py_ssize_t i
    cdef Line walk
    cdef int binaries, continuous
    cdef list found = []
    for i in range(matrix.row_count()):
        walk = matrix.row(i)
        binaries = continuous = 0
        while walk.size == 3 and advance(&walk):
            if not matrix.is_integer(walk.index):
                continuous += 1
            elif matrix.columns[walk.index].lower == 0 and matrix.columns[walk.index].upper == 1:
                binaries += 1
        if binaries == 2 and continuous == 1:
            found.append(i)
    return found


def near_supersets(MatrixView matrix, Py_ssize_t source):
    """The other rows that have all the columns of this one, or, if it has four, all but one."""
    cdef Line walk = matrix.row(source)
    cdef Py_ssize_t i, size = walk.size, work = size, allowed = size > 3, lacking
    cdef list found = []
    for i in _rows_of_shortest_columns(matrix, source, 1 + allowed):
        lacking = 0
        if i != source and matrix.row(i).size + allowed >= size:
            walk = matrix.row(source)
            while lacking <= allowed and advance(&walk):
                work += 1
                lacking += matrix.entry(i, walk.index) == 0
            if lacking <= allowed:
                found.append(i)
    matrix.charge(work // 4)
    return found


cdef dict _rows_of_shortest_columns(MatrixView matrix, Py_ssize_t source, int count):
    """The rows of this row's shortest column, or of its two shortest."""
    cdef Line walk = matrix.row(source)
    cdef Py_ssize_t j, size, shortest = -1, second = -1
    cdef dict rows = {}
    while advance(&walk):
        size = matrix.column(walk.index).size
        if shortest < 0 or size < matrix.column(shortest).size:
            shortest, second = walk.index, shortest
        elif second < 0 or size < matrix.column(second).size:
            second = walk.index
    for j in [shortest, second][:count]:
        walk = matrix.column(j)
        while advance(&walk):
            rows[walk.index] = None
    return rows


cdef struct Overlap:  # of a row with an equation
    int source  # one more than the equation for which this was last counted
    int shared
    int lead    # of `ratio` over all others, as in a majority vote
    int pivot   # a column with that ratio
    double ratio


cdef class Overlaps:
    cdef MatrixView matrix
    cdef Overlap* rows
    cdef int row_count

    def __cinit__(self, MatrixView matrix):
        self.matrix, self.row_count = matrix, matrix.row_count()
        self.rows = <Overlap*>allocate(self.row_count, sizeof(Overlap))

    def __dealloc__(self):
        free(self.rows)

    def majorities(self, int source, double share):
        """Rows that seem to hold one multiple of this share of a row, each with a column of it."""
        cdef Line row = self.matrix.row(source), column
        cdef Overlap* overlap
        cdef int i, work = 0
        cdef list found = []
        while advance(&row):
            column = self.matrix.column(row.index)
            work += column.size
            while advance(&column):
                if column.index == source or column.index >= self.row_count:
                    continue
                overlap = &self.rows[column.index]
                if overlap.source != source + 1:
                    overlap.source, overlap.shared, overlap.lead = source + 1, 0, 0
                if overlap.lead == 0:
                    overlap.ratio, overlap.pivot = column.value / row.value, row.index
                overlap.lead += 1 if overlap.ratio == column.value / row.value else -1
                overlap.shared += 1
                if overlap.shared == <int>(share * row.size) + 1:
                    found.append(column.index)
        self.matrix.charge(work // 16)
        return [
            (i, self.rows[i].pivot) for i in found
            if self.rows[i].lead + self.rows[i].shared > 2 * share * row.size
        ]
