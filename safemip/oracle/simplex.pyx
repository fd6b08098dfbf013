"""A bounded dual simplex in doubles, built for many warm re-solves. It proves nothing.

This module is the interface: it checks arguments and unscales results. The method is in
`pivoting/` and the factors are in `lu/`.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free

import numpy as np

from safemip.runtime.memory cimport allocate
from safemip.oracle.lu.backward cimport load_position, solve_backward
from safemip.oracle.lu.factor cimport is_dormant
from safemip.oracle.lu.storage cimport Lines, release
from safemip.oracle.pivoting.basic_values cimport restore_costs
from safemip.oracle.pivoting.dormancy cimport likely_weight, load_dormant_row
from safemip.oracle.pivoting.saving cimport (
    Checkpoint, record_before_change, return_to_checkpoint, take_checkpoint,
)
from safemip.oracle.pivoting.phases cimport optimise
from safemip.oracle.pivoting.loading cimport (
    append_rows, as_lower, as_upper, change_bounds, change_costs, drop_rows, start_engine,
)
from safemip.oracle.pivoting.refresh cimport update_factors
from safemip.oracle.pivoting.results cimport (
    report_duals, report_fixed_costs, report_point, report_ray,
)
from safemip.oracle.pivoting.scaling cimport scale_columns
from safemip.oracle.pivoting.simplex_state cimport (
    STALE_FACTOR, STALE_VALUES, Engine, mark_stale, total_work,
)
from safemip.oracle.pivoting.statuses cimport (
    actual_status, outer_status, read_snapshot, set_status, snapshot_count, snapshot_size,
    use_slack_basis, write_snapshot,
)


cdef struct Session:
    Engine engine
    Checkpoint checkpoint


cdef inline Engine* engine_of(DualSimplex simplex) noexcept:
    return &(<Session*>simplex._engine).engine


cdef inline Checkpoint* checkpoint_of(DualSimplex simplex) noexcept:
    return &(<Session*>simplex._engine).checkpoint


cdef inline bint is_sound(Engine* e) noexcept:
    return not (e.bad_bounds or e.bad_rows or e.bad_costs)


cdef inline void collect_work(DualSimplex simplex) noexcept:
    cdef Engine* e = engine_of(simplex)
    simplex.work = total_work(e)
    simplex.iterations = e.iterations


cdef void* address(array) except? NULL:
    return <void*><size_t>array.ctypes.data


def is_snapshot(bytes snapshot not None, int columns):
    """Whether `resume` takes these bytes for an LP with so many columns."""
    return snapshot_count(snapshot, len(snapshot), columns) >= 0


cdef vector(values, dtype, Py_ssize_t size, str name):
    array = np.ascontiguousarray(values, dtype)
    if array.shape != (size,):
        raise ValueError(f"{name} has shape {array.shape}, not ({size},)")
    return array


cdef tuple checked_matrix(start, index, value, Py_ssize_t rows, int columns):
    start = vector(start, np.int32, rows + 1, "start")
    index = vector(index, np.int32, len(index), "index")
    if start[0] < 0 or start[rows] > len(index) or (start[1:] < start[:rows]).any():
        raise ValueError("start does not divide the entries into rows")
    if len(index) and not 0 <= index.min() <= index.max() < columns:
        raise ValueError("index names a column that does not exist")
    return start, index, vector(value, np.float64, len(index), "value")


cdef double* new_result(DualSimplex simplex, str name, int size) except NULL:
    array = np.zeros(size + 1)
    simplex._results[name] = array[:size]
    return <double*>address(array)


cdef int rows_changed(DualSimplex simplex) except -1:
    simplex.rows = engine_of(simplex).rows
    simplex.activity = new_result(simplex, "activity", simplex.rows)
    simplex.y = new_result(simplex, "y", simplex.rows)
    simplex.ray = new_result(simplex, "ray", simplex.rows)
    collect_work(simplex)
    return 0


cdef class DualSimplex:
    """Minimises a `FloatLp`, starting each solve from the basis of the last."""

    def __cinit__(self, *args, **kwargs):
        self._engine = allocate(1, sizeof(Session))
        self._results = {}

    def __init__(self, lp):
        if self._results:
            raise RuntimeError("a DualSimplex cannot be initialised twice")
        cdef Engine* e = engine_of(self)
        cdef int column
        self.columns = len(lp.cost)
        lower = vector(lp.lower, np.float64, self.columns, "lower")
        upper = vector(lp.upper, np.float64, self.columns, "upper")
        rows = len(lp.lhs)
        start, index, value = checked_matrix(lp.start, lp.index, lp.value, rows, self.columns)
        cdef Lines matrix
        matrix.start, matrix.index = <int*>address(start), <int*>address(index)
        matrix.value = <double*>address(value)
        cdef double* lowers = <double*>address(lower)
        cdef double* uppers = <double*>address(upper)
        self.x = new_result(self, "x", self.columns)
        self.reduced = new_result(self, "reduced", self.columns)
        start_engine(e, self.columns)
        scale_columns(&matrix, rows, self.columns, e.scale)
        for column in range(self.columns):
            e.inverse_scale[column] = 1 / e.scale[column]
            DualSimplex.set_bounds(self, column, lowers[column], uppers[column])
        DualSimplex.add_rows(self, lp.lhs, lp.rhs, start, index, value)
        DualSimplex.set_costs(self, lp.cost)

    def __dealloc__(self):
        if self._engine != NULL:
            release(&engine_of(self).arena)
            free(self._engine)

    cpdef void set_bounds(self, int column, double lower, double upper) noexcept:
        """Does nothing for a column that does not exist."""
        cdef Engine* e = engine_of(self)
        if not 0 <= column < e.columns:
            return
        lower = as_lower(lower * e.inverse_scale[column])
        upper = as_upper(upper * e.inverse_scale[column])
        if lower == e.variables[column].lower and upper == e.variables[column].upper:
            return
        if checkpoint_of(self).taken:
            record_before_change(e, checkpoint_of(self), column)
        change_bounds(e, column, lower, upper)

    cpdef int solve(self, double cutoff, long long iteration_limit) except -1:
        """Return an `LpStatus`. Crossed bounds and numbers that are not finite give FAILED."""
        cdef Engine* e = engine_of(self)
        cdef long long patience = 20000 + 100LL * e.rows + 2LL * e.columns
        if not is_sound(e):
            return FAILED
        e.iteration_end = e.iterations + min(max(iteration_limit, 0), patience)
        if e.iterations and (e.changed_count or not e.paused):
            e.run_start = e.iterations
        cdef int status = optimise(e, cutoff / e.cost_unit)
        e.paused = status == ITERATION_LIMIT
        if status == ITERATION_LIMIT and iteration_limit > patience:
            status = FAILED
        if status != FAILED:
            self.objective = report_point(e, self.x, self.activity, status == OPTIMAL)
            report_duals(e, self.y, self.reduced)
            if not fabs(self.objective) < INFINITY:
                status = FAILED
        if status == INFEASIBLE:
            report_ray(e, self.ray)
        elif status == FAILED:
            use_slack_basis(e)
        collect_work(self)
        return status

    cpdef int save(self) except -1:
        """Remember the bounds, basis, factors and weights. This may reorder the positions."""
        take_checkpoint(engine_of(self), checkpoint_of(self), is_sound(engine_of(self)))
        collect_work(self)
        return 0

    cpdef int restore(self) except -1:
        """Return to the last `save`: to its bounds alone if rows or costs have changed since."""
        if not checkpoint_of(self).taken:
            raise RuntimeError("restore needs an earlier save")
        return_to_checkpoint(engine_of(self), checkpoint_of(self))
        collect_work(self)
        return 0

    cpdef bytes snapshot(self):
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, snapshot_size(self.columns, self.rows))
        write_snapshot(engine_of(self), <unsigned char*>PyBytes_AS_STRING(packed))
        return packed

    cpdef int resume(self, bytes snapshot) except -1:
        """Install a snapshot under the current bounds. Rows added since it was taken are basic."""
        read_snapshot(engine_of(self), snapshot, len(snapshot))
        collect_work(self)
        return 0

    cdef int basic_variable(self, int position) noexcept:
        """Is -1 if the basis has changed since the last solve, or the position does not exist."""
        cdef Engine* e = engine_of(self)
        return e.head[position] if e.stale < STALE_FACTOR and 0 <= position < e.rows else -1

    cdef int basis_inverse_row(self, int position, int* index, double* value) except -1:
        """In the combination, a basic column has coefficient one, a basic row multiplier one."""
        cdef Engine* e = engine_of(self)
        cdef int k, row, count = 0
        if not 0 <= position < e.rows:
            raise IndexError(f"no basis position {position}")
        update_factors(e)
        load_position(e.factor, position, 1)
        if is_dormant(e.factor, position):
            load_dormant_row(e, position)
        solve_backward(e.factor, &e.duals, -1)
        cdef int basic = e.head[position]
        for k in range(e.duals.count):
            row = e.duals.index[k]
            if e.variables[e.columns + row].position < 0 or e.columns + row == basic:
                index[count] = row
                value[count] = e.duals.value[k] * e.scale[basic] / e.scale[e.columns + row]
                count += 1
        collect_work(self)
        return count

    def add_rows(self, lhs, rhs, start, index, value):
        """Append rows, which become basic."""
        lhs = vector(lhs, np.float64, len(lhs), "lhs")
        rhs = vector(rhs, np.float64, len(lhs), "rhs")
        start, index, value = checked_matrix(start, index, value, len(lhs), self.columns)
        append_rows(
            engine_of(self), len(lhs), <double*>address(lhs), <double*>address(rhs),
            <int*>address(start), <int*>address(index), <double*>address(value),
        )
        rows_changed(self)

    def keep_rows(self, kept):
        """Drop the rows whose flag is zero."""
        kept = vector(kept, np.uint8, self.rows, "kept")
        if not kept.all():
            drop_rows(engine_of(self), <unsigned char*>address(kept))
            rows_changed(self)

    def set_costs(self, cost):
        cost = vector(cost, np.float64, self.columns, "cost")
        change_costs(engine_of(self), <double*>address(cost))

    def bounds(self):
        """The lower and the upper bounds of the columns."""
        cdef Engine* e = engine_of(self)
        cdef int k
        return (
            np.array([e.variables[k].lower * e.scale[k] for k in range(self.columns)]),
            np.array([e.variables[k].upper * e.scale[k] for k in range(self.columns)]),
        )

    def get_basis(self):
        basis = np.zeros(self.columns + self.rows, np.int8)
        cdef signed char* statuses = <signed char*>address(basis)
        cdef int k
        for k in range(self.columns + self.rows):
            statuses[k] = outer_status(engine_of(self), k, actual_status(engine_of(self), k))
        return basis

    def set_basis(self, basis):
        """Statuses that make no basis are repaired at the next solve."""
        basis = vector(basis, np.int8, self.columns + self.rows, "basis")
        cdef signed char* statuses = <signed char*>address(basis)
        cdef int k
        for k in range(self.columns + self.rows):
            set_status(engine_of(self), k, outer_status(engine_of(self), k, statuses[k] & 3))
        if engine_of(self).shifted:  # Under the old basis's costs, an optimal one would not be.
            restore_costs(engine_of(self))
            mark_stale(engine_of(self), STALE_VALUES)

    def row_weights(self):
        """The squared norm of each position's row of the scaled basis inverse, roughly."""
        cdef Engine* e = engine_of(self)
        update_factors(e)
        weights = np.zeros(self.rows)
        cdef double* values = <double*>address(weights)
        cdef int position
        for position in range(self.rows):
            values[position] = likely_weight(e, position)
        return weights

    def primal(self):
        return self._results["x"]

    def activities(self):
        return self._results["activity"]

    def duals(self):
        return self._results["y"]

    def reduced_costs(self):
        report_fixed_costs(engine_of(self), self.y, self.reduced)
        return self._results["reduced"]

    def farkas(self):
        return self._results["ray"]
