"""Roundings of short sums of rows, joined along continuous columns that are off their bounds.

With variable bounds substituted these include flow covers, and the interval cuts of lot sizing.
"""

from libc.math cimport fabs

from safemip.bounds.readonly cimport row_size
from safemip.search.cuts.separators.mir cimport Mir
from safemip.search.cuts.separators.separator cimport Separator
from safemip.search.cuts.judge.sparse_vector cimport Vector, clear
from safemip.search.cuts.separators.vertex cimport (
    Entry, Variable, Vertex, add_identity, is_fixed, is_tight, slack
)
from safemip.search.cuts.separators.workshop cimport Workshop

cdef int LONGEST_PATH = 8
cdef double LARGEST_WEIGHT = 1e6
cdef double NEAR = 1e-6
cdef double LOOSE = 0.1  # a row with this much relative slack is still rounded on its own


cdef class PathSeparator(Separator):
    name = "mir"
    appetite = 5

    cdef Mir mir
    cdef Vector equation
    cdef int next_start
    cdef unsigned int noise  # a fixed pseudo-random sequence, so that rounds take different paths

    def __cinit__(self, Workshop workshop):
        self.mir = Mir(workshop)

    cdef int separate(self) except -1:
        cdef Vertex vertex = self.vertex
        cdef Variable* activity
        cdef int row
        self.equation = Vector(vertex.columns + vertex.rows.count)
        self.mir.prepare()
        for _ in range(vertex.rows.count):
            if not self.may_go_on():
                break
            row = self.next_start % vertex.rows.count
            self.next_start = row + 1
            activity = &vertex.variables[vertex.columns + row]
            if is_tight(activity):
                self.follow(row, LONGEST_PATH if row < vertex.model_rows else 1)
            elif row < vertex.model_rows and slack(activity) < LOOSE * activity.length:
                self.follow(row, 1)
        return 0

    cdef int follow(self, int row, int longest) except -1:
        """Grow a path from the row until it gives a cut, once with each sign of column first."""
        cdef double weight = 1 / max(NEAR, self.vertex.variables[self.vertex.columns + row].length)
        cdef int length, attempt, sign
        for attempt in range(2):
            sign = 1 - 2 * attempt
            clear(self.equation)
            add_identity(self.vertex, self.equation, row, weight)
            if attempt == 0 and self.mir.separate(self.equation, False):
                return 0
            for length in range(1, longest):
                if not (self.extend(sign) or (length > 1 and self.extend(-sign))):
                    break
                if self.mir.separate(self.equation, False):
                    break
        return 0

    cdef bint extend(self, double sign) noexcept:
        """Cancel the continuous column of this sign that is farthest from its bounds."""
        cdef Vertex vertex = self.vertex
        cdef Entry* entry
        cdef Entry* best = NULL
        cdef double value, distance, farthest = NEAR
        cdef int column, cancelled = -1
        vertex.work += 5 * self.equation.count
        for column in self.equation.index[: self.equation.count]:
            value = sign * self.equation.value[column]
            if column >= vertex.columns or vertex.variables[column].integer or value < 1e-9:
                continue
            distance = min(
                slack(&vertex.variables[column]),
                vertex.below[column].distance, vertex.above[column].distance,
            )
            if distance > farthest:
                entry = self.cancelling_row(column)
                if entry != NULL:
                    best, farthest, cancelled = entry, distance, column
        if best == NULL:
            return False
        add_identity(vertex, self.equation, best.row, -self.equation.value[cancelled] / best.value)
        self.equation.value[cancelled] = 0
        return True

    cdef Entry* cancelling_row(self, int column) noexcept:
        """A tight row of the column that is not on the path: short, and an equation if possible."""
        cdef Vertex vertex = self.vertex
        cdef Entry* entry
        cdef Entry* best = NULL
        cdef Variable* activity
        cdef double cost, weight, best_cost = 0
        cdef int k
        for k in range(vertex.column_start[column], vertex.column_start[column + 1]):
            entry = &vertex.column_entries[k]
            activity = &vertex.variables[vertex.columns + entry.row]
            weight = fabs(self.equation.value[column] / entry.value) * activity.length
            vertex.work += 10
            if self.equation.listed[vertex.columns + entry.row] or not (
                1 / LARGEST_WEIGHT < weight < LARGEST_WEIGHT
            ):
                continue
            self.noise = self.noise * 1664525 + 1013904223
            cost = row_size(vertex.rows, entry.row) * (1 + (self.noise >> 24) / 128.0)
            if not is_fixed(activity):
                cost *= 2
            if entry.row >= vertex.model_rows:
                cost *= 10
            if best == NULL or cost < best_cost:
                best, best_cost = entry, cost
        return best
