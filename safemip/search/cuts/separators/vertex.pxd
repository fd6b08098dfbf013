from safemip.bounds.readonly cimport BoxView, RowsView, row_size
from safemip.search.cuts.judge.sparse_vector cimport Vector, add


# A column, or at `columns + i` the activity of row i.
ctypedef struct Variable:
    double value, lower, upper
    double length  # the typical size of its coefficients over the columns
    bint integer


# A row with two free columns, read as a bound on one of them that moves with the other.
ctypedef struct VariableBound:
    int row  # negative if there is none
    double coefficient
    double distance


ctypedef struct Entry:
    int row
    double value


cdef class Vertex:
    cdef BoxView box
    cdef RowsView rows
    cdef int columns, model_rows
    cdef Variable* variables
    cdef VariableBound* below
    cdef VariableBound* above
    cdef int* column_start  # the tight rows of each column
    cdef Entry* column_entries
    cdef double work

    cdef int move(self, RowsView rows, const double* x) except -1
    cdef void read_row(self, int row) noexcept
    cdef void read_variable_bound(self, int row, int own, int other) noexcept
    cdef int index_tight_rows(self) except -1


cdef inline double slack(const Variable* variable) noexcept:
    """The distance to the nearer bound."""
    return min(variable.value - variable.lower, variable.upper - variable.value)


cdef inline bint is_tight(const Variable* variable) noexcept:
    return slack(variable) <= 1e-6 * variable.length


cdef inline bint is_fixed(const Variable* variable) noexcept:
    return variable.lower == variable.upper


cdef inline bint is_binary(const Variable* variable) noexcept:
    return variable.integer and variable.lower == 0 and variable.upper == 1


cdef inline void add_row(Vertex vertex, Vector target, int row, double weight) noexcept:
    """Add a multiple of the row's coefficients."""
    cdef int k
    for k in range(vertex.rows.start[row], vertex.rows.start[row + 1]):
        add(target, vertex.rows.index[k], weight * vertex.rows.value[k])
    vertex.work += 3 * row_size(vertex.rows, row)


cdef inline void add_identity(Vertex vertex, Vector equation, int row, double weight) noexcept:
    """Add a multiple of `row's coefficients - row's activity = 0` to an equation over variables."""
    add_row(vertex, equation, row, weight)
    add(equation, vertex.columns + row, -weight)


cdef inline bint is_fractional_binary(const Variable* variable) noexcept:
    return is_binary(variable) and slack(variable) > 1e-4
