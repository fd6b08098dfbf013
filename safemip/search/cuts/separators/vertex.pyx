"""The point to be cut off, with its slacks, tight rows and nearest variable bounds."""

from libc.math cimport INFINITY, fabs, floor, sqrt
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate, resize
from safemip.search.cuts.separators.snapping cimport snapped

cdef double LARGEST_SMALL_INTEGER = 1e6
cdef double HUGE_BOUND = 1e12  # shifting by more would cancel every digit that matters


cdef class Vertex:
    def __cinit__(self, BoxView box, int model_rows):
        self.box = box
        self.columns = box.columns
        self.model_rows = model_rows
        self.below = <VariableBound*> allocate(box.columns, sizeof(VariableBound))
        self.above = <VariableBound*> allocate(box.columns, sizeof(VariableBound))
        self.column_start = <int*> allocate(box.columns + 2, sizeof(int))

    def __dealloc__(self):
        free(self.variables)
        free(self.below)
        free(self.above)
        free(self.column_start)
        free(self.column_entries)

    cdef int move(self, RowsView rows, const double* x) except -1:
        """Look at `x`, with the box as it is now. `rows` must not change while it is in use."""
        cdef int column, row
        cdef double lower, upper
        self.rows = rows
        self.variables = <Variable*> resize(
            self.variables, self.columns + self.rows.count, sizeof(Variable)
        )
        for column in range(self.columns):
            lower, upper = self.box.lower[column], self.box.upper[column]
            self.variables[column] = Variable(
                x[column],
                snapped(lower) if lower > -HUGE_BOUND else -INFINITY,
                snapped(upper) if upper < HUGE_BOUND else INFINITY,
                1,
                self.box.integer[column],
            )
            self.below[column] = self.above[column] = VariableBound(-1, 0, INFINITY)
        for row in range(self.rows.count):
            self.read_row(row)
        self.work += 20 * (self.columns + self.rows.count) + 15.0 * self.rows.start[self.rows.count]
        return self.index_tight_rows()

    cdef void read_row(self, int row) noexcept:
        cdef RowsView rows = self.rows
        cdef Variable* variable = &self.variables[self.columns + row]
        cdef Variable* column
        cdef double value, activity = 0, squares = 0, continuous = 0
        cdef int k, free_columns = 0, last = 0, before_last = 0
        cdef bint integer = (
            rows.exact[row]
            and rows.lhs[row] == floor(rows.lhs[row]) and rows.rhs[row] == floor(rows.rhs[row])
        )
        for k in range(rows.start[row], rows.start[row + 1]):
            column, value = &self.variables[rows.index[k]], rows.value[k]
            activity += value * column.value
            if not column.integer or value != floor(value) or fabs(value) > LARGEST_SMALL_INTEGER:
                integer = False
            if not is_fixed(column):
                squares += value * value
                if not column.integer:
                    continuous = max(continuous, fabs(value))
                free_columns += 1
                before_last, last = last, k
        variable[0] = Variable(
            activity, rows.lhs[row], rows.rhs[row],
            continuous if continuous > 0 else sqrt(squares), integer,
        )
        if free_columns == 2:
            self.read_variable_bound(row, last, before_last)
            self.read_variable_bound(row, before_last, last)

    cdef void read_variable_bound(self, int row, int own, int other) noexcept:
        """Keep the row if it is the nearest bound on entry `own` in terms of entry `other`."""
        cdef int column = self.rows.index[own]
        cdef Variable* bounded = &self.variables[column]
        cdef Variable* switch = &self.variables[self.rows.index[other]]
        cdef Variable* activity = &self.variables[self.columns + row]
        cdef double value = self.rows.value[own]
        if (is_binary(bounded) or not is_binary(switch)) if bounded.integer else not switch.integer:
            return
        keep_nearer(
            &self.below[column] if value > 0 else &self.above[column],
            VariableBound(row, value, (activity.value - activity.lower) / fabs(value)),
        )
        keep_nearer(
            &self.above[column] if value > 0 else &self.below[column],
            VariableBound(row, value, (activity.upper - activity.value) / fabs(value)),
        )

    cdef int index_tight_rows(self) except -1:
        cdef RowsView rows = self.rows
        cdef int* start = self.column_start
        cdef int row, k, column
        for column in range(self.columns + 2):
            start[column] = 0
        for row in range(rows.count):
            if is_tight(&self.variables[self.columns + row]):
                for k in range(rows.start[row], rows.start[row + 1]):
                    start[rows.index[k] + 2] += 1
        for column in range(self.columns):
            start[column + 2] += start[column + 1]
        self.column_entries = <Entry*> resize(
            self.column_entries, start[self.columns + 1], sizeof(Entry)
        )
        for row in range(rows.count):
            if is_tight(&self.variables[self.columns + row]):
                for k in range(rows.start[row], rows.start[row + 1]):
                    column = rows.index[k]
                    self.column_entries[start[column + 1]] = Entry(row, rows.value[k])
                    start[column + 1] += 1
        return 0


cdef inline void keep_nearer(VariableBound* kept, VariableBound bound) noexcept:
    """Ties go to the later row, since a cut is tighter than the row that it came from."""
    if bound.distance < INFINITY and bound.distance <= kept.distance + 1e-9:
        kept[0] = bound
