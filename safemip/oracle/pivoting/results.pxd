"""Copy the engine's answer out, in the units of the LP as it was given."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from safemip.oracle.lu.storage cimport larger, smaller
from safemip.oracle.pivoting.simplex_state cimport STALE_MATRIX, STILL, Engine, Variable, is_fixed
from safemip.oracle.pivoting.basic_values cimport objective_of


cdef inline double report_point(Engine* e, double* x, double* activity, bint feasible) noexcept:
    """Returns the objective. The columns of a `feasible` point are pulled inside their bounds."""
    cdef Variable* variables = e.variables
    cdef double* scale = e.scale
    cdef double* values = e.value
    cdef Py_ssize_t k, variable, columns = e.columns
    cdef double value
    for k in range(columns):
        x[k] = values[k] * scale[k]
    for k in range(e.rows):
        activity[k] = -values[columns + k] * scale[columns + k]
    for k in range(e.rows):
        variable, value = e.head[k], e.basics[k].value
        if variable >= columns:
            activity[variable - columns] = -value * scale[variable]
            continue
        if feasible:
            value = smaller(larger(value, variables[variable].lower), variables[variable].upper)
        x[variable] = value * scale[variable]
    e.work += 60 + 0.7 * columns + 4 * e.rows
    return objective_of(e, e.true_cost) * e.cost_unit


cdef inline double usable(Variable* slack, double multiplier) noexcept:
    """Zero for a multiplier that points at a side which the row lacks."""
    cdef bint lacking = (
        ((multiplier > 0) & (slack.upper == INFINITY))
        | ((multiplier < 0) & (slack.lower == -INFINITY))
    )
    return 0 if lacking else multiplier


cdef inline void report_duals(Engine* e, double* y, double* reduced) noexcept:
    cdef Variable* slacks = e.variables + e.columns
    cdef double* inverse_scale = e.inverse_scale
    cdef double unit = e.cost_unit
    cdef Py_ssize_t k, variable
    for k in range(e.rows):
        variable = e.columns + k
        y[k] = usable(&slacks[k], 0 - e.reduced[variable]) * unit * inverse_scale[variable]
    memset(reduced, 0, e.columns * sizeof(double))
    for k in range(e.priced_count):
        variable = e.priced[k]
        reduced[variable] = (
            (e.direction[variable] != STILL) * e.reduced[variable] * unit * inverse_scale[variable]
        )
    e.work += 2 * (e.rows + e.priced_count) + 0.2 * e.columns


cdef inline void report_fixed_costs(Engine* e, double* y, double* reduced) noexcept:
    cdef int column, k, row
    cdef double total
    if e.stale == STALE_MATRIX:
        return
    for column in range(e.columns):
        if is_fixed(&e.variables[column]) and e.variables[column].position < 0:
            total = e.true_cost[column] * e.cost_unit
            for k in range(e.by_column.start[column], e.by_column.start[column + 1]):
                row = e.by_column.index[k]
                total -= y[row] * e.scale[e.columns + row] * e.by_column.value[k]
            reduced[column] = total / e.scale[column]


cdef inline void report_ray(Engine* e, double* ray) noexcept:
    cdef double largest = 0, value
    cdef int k, slack
    memset(ray, 0, e.rows * sizeof(double))
    for k in range(e.inverse_row.count):
        largest = larger(fabs(e.inverse_row.value[k]), largest)
    for k in range(e.inverse_row.count):
        slack, value = e.columns + e.inverse_row.index[k], e.ray_sign * e.inverse_row.value[k]
        if fabs(value) > 1e-13 * largest:
            ray[slack - e.columns] = usable(&e.variables[slack], value) / e.scale[slack]
