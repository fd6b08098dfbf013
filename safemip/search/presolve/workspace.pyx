"""The model under reduction, and the few edits from which every reduction is built.

Rows have integer coefficients, and integer columns have whole bounds. Rows and columns keep their
input numbers: a removed row is empty and free, and a removed column is empty and marked.
An edit that is linear in the rows keeps the ledger in step. Any other takes the fact behind it.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from math import lcm

from safemip.model.short_numbers cimport Short, short_form
from safemip.runtime.memory cimport allocate
from safemip.search.presolve.arithmetic cimport (
    EXACT, ceil, is_less, narrow, narrow_shared, ratio, times, word,
)
from safemip.search.presolve.entries cimport along, down, touch_column, touch_row
from safemip.search.presolve.matrix cimport bound_of, is_integer

from safemip.model.errors import ProofError
from safemip.proof.log import NO_FACT
from safemip.search.presolve.ledger import Ledger
from safemip.search.presolve.matrix_view import MatrixView
from safemip.search.presolve.scouts.scout import Scout

# A unit of work is about one exact operation on one entry.
_BASE_WORK = 100_000
_WORK_PER_ENTRY = 40
cdef int WORK_PER_POLL = 1000


class Infeasible(Exception):
    """Unwinds presolve with an absurd fact."""

    def __init__(self, refutation):
        Exception.__init__(self, refutation)
        self.refutation = refutation


@cython.final
cdef class Workspace(Matrix):
    """A minimisation that is edited in place. `proof` is None unless the log is active."""

    def __init__(self, problem, facts, log, budget):
        cdef int j
        Matrix.__init__(self, problem)
        self.offset = narrow(problem.offset)
        self.budget = budget
        self.proof = Ledger(self, facts, log) if log.active else None
        self.postsolve = Postsolve(self.column_count)
        self.view = MatrixView(self)
        self.scout = Scout(self.view)
        if not problem.is_plain:
            from safemip.search.presolve.holds import Holds

            self.holds = Holds(problem)
        self.fixed = []
        self.tightenings = <unsigned char*>allocate(self.column_count, 1)
        for cols, coefs, lhs, rhs in zip(
            problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True
        ):
            self._load_row(cols, coefs, narrow_shared(lhs), narrow_shared(rhs))
        self.work_limit = _BASE_WORK + _WORK_PER_ENTRY * (self.work + self.column_count)
        for j in range(self.column_count):
            self._check_bounds(j)
            if is_integer(self, j):
                self._round_bounds(j)

    def __dealloc__(self):
        free(self.tightenings)

    def close(self):
        """Let go of the parts that refer back to it, so that its memory is freed with it."""
        self.proof = self.view = self.scout = None

    cdef int _load_row(self, list cols, list coefs, lhs, rhs) except -1:
        """Append a row, times the common denominator of its coefficients."""
        cdef int e, i = self.append_row(lhs, rhs)
        cdef Py_ssize_t k
        cdef Short form
        cdef double value
        if len(cols) != len(coefs):
            raise ValueError("a row has more or fewer coefficients than columns")
        scale = <object>1
        for coef in coefs:
            form = short_form(coef)
            value = word(scale)
            if form.q != 1 and not (form.q and value < EXACT and <int64_t>value % form.q == 0):
                scale = lcm(scale, int(coef.q))
        for k in range(len(cols)):
            coef, e = coefs[k], self.insert(i, cols[k])
            form = short_form(coef)
            value = form.p * word(scale)
            if form.q and fabs(value) < EXACT:
                self.store(e, value / form.q, None)
            else:
                self.store(e, 0, int((coef * scale).numerator))
            if self.entries[e].value == 0:
                self.erase(e)
        self.work += len(cols)
        if word(scale) != 1:
            self._scale_sides(i, scale, 1)
        return self.poll()

    cdef int poll(self) except -1:
        """Raise if the budget is spent, but look only now and then."""
        self.next_poll -= 10
        if self.work >= self.next_poll:
            self.budget.check()
            self.next_poll = self.work + WORK_PER_POLL
        return 0

    cpdef bint may_go_on(self) except -1:
        """Whether work is left, which keeps presolve linear. Raises if the budget is spent."""
        self.poll()
        return self.work < self.work_limit

    def size(self):
        """How many rows and columns are left."""
        cdef Py_ssize_t k, count = 0
        for k in range(self.row_count):
            count += self.rows[k].size > 0
        for k in range(self.column_count):
            count += not self.removed[k]
        return count

    cpdef int tighten(self, int j, int sign, value, fact=NO_FACT) except -1:
        """Impose `sign * x >= sign * value` if that is news. It is whole on an integer column."""
        old = bound_of(self, j, sign)
        if old is not None and not (is_less(old, value) if sign > 0 else is_less(value, old)):
            return 0
        self.set_bound(j, sign, value)
        if self.proof is not None:
            self.proof.bounds[sign][j] = fact
        self.tightenings[j] += self.tightenings[j] < 255
        self.narrowings += 1
        return self._check_bounds(j)

    cdef int _check_bounds(self, int j) except -1:
        lower, upper = self.lower[j], self.upper[j]
        if lower is None or upper is None or is_less(lower, upper):
            return 0
        if not self.is_fixed(j):
            raise Infeasible(NO_FACT if self.proof is None else self.proof.crossed_bounds(j))
        self.fixed.append(j)
        return 0

    cpdef int make_integer(self, int j) except -1:
        """Mark a column as integer and round its bounds."""
        cdef int e = 0
        self.integer[j] = True
        while e := down(self, j, e):
            touch_row(self, self.entries[e].row)
        return self._round_bounds(j)

    cdef int _round_bounds(self, int j) except -1:
        cdef int sign
        for sign in range(1, -2, -2):
            bound = bound_of(self, j, sign)
            if bound is not None and type(bound) is not int:
                whole = ceil(times(sign, bound))
                fact = NO_FACT if self.proof is None else self.proof.rounded_bound(j, sign, whole)
                self.tighten(j, sign, times(sign, whole), fact)
        return 0

    cpdef int set_side(self, int i, int sign, value, fact=NO_FACT) except -1:
        cdef int e = 0
        (self.lhs if sign > 0 else self.rhs)[i] = narrow(value)
        self.narrowings += 1
        touch_row(self, i)
        while e := along(self, i, e):
            touch_column(self, self.entries[e].column)
        self.work += self.rows[i].size // 4
        if self.proof is not None:
            self.proof.set_side(i, sign, fact)
        return 0

    cpdef int add_equation(self, dict entries, side, facts=(NO_FACT, NO_FACT)) except -1:
        """Append a row. `facts` stand behind its left and its right side."""
        cdef int i = self.append_row(None, None)
        for j, a in entries.items():
            self.set_entry(i, j, a)
        self.set_side(i, 1, side, facts[0])
        self.set_side(i, -1, side, facts[1])
        return i

    cpdef int remove_row(self, int i) except -1:
        self.progress += 1
        return self.clear_row(i)

    cpdef int scale_row(self, int i, multiplier, divisor=1) except -1:
        """Scale by a positive fraction that leaves the coefficients whole."""
        self.scale_entries(i, multiplier, divisor)
        return self._scale_sides(i, multiplier, divisor)

    cdef int _scale_sides(self, int i, multiplier, divisor) except -1:
        cdef list sides
        cdef int k
        if self.proof is not None:
            self.proof.note_scaling(i, ratio(multiplier, divisor))
        for k in range(2):
            sides = self.rhs if k else self.lhs
            if sides[i] is not None and word(sides[i]) != 0:
                sides[i] = ratio(sides[i] * multiplier, divisor)
        return 0

    cpdef int add_multiple(self, int i, int equation, factor) except -1:
        """Add `factor` times an equation to another row."""
        cdef list sides
        cdef int k
        if self.proof is not None:
            self.proof.note_addition(i, equation, factor)
        self.add_entries(i, equation, factor)
        if word(self.lhs[equation]) != 0:
            shift = factor * self.lhs[equation]
            for k in range(2):
                sides = self.rhs if k else self.lhs
                if sides[i] is not None:
                    sides[i] = narrow(sides[i] + shift)
        return 0

    cdef int cancel_cost(self, int j, int equation) except -1:
        """Subtract from the objective the multiple of an equation that leaves a column no cost."""
        cdef int k, e = 0
        if word(self.cost[j]) == 0:
            return 0
        factor = ratio(self.cost[j], self.coefficient(self.locate(equation, j)))
        while e := along(self, equation, e):
            k = self.entries[e].column
            self.set_cost(k, 0 if k == j else self.cost[k] - factor * self.coefficient(e))
        self.work += 4 * self.rows[equation].size
        self.offset += factor * self.lhs[equation]
        if self.proof is not None:
            self.proof.note_objective(equation, factor)
        return 0

    cpdef int remove_fixed_columns(self) except -1:
        cdef int j
        while self.fixed:
            j = self.fixed.pop()
            if not self.removed[j]:
                if self.is_held(j):
                    self.holds.release(self, j)
                self.remove_at(j, self.lower[j])
        return 0

    cdef bint is_held(self, int j) except -1:
        """Whether the column may go only by being fixed."""
        return self.holds is not None and j in self.holds

    cdef int remove_at(self, int j, value) except -1:
        """Remove a column that is fixed, or suits the objective and every row best at `value`."""
        if word(self.cost[j]) != 0:
            if word(value) != 0:
                self.offset += self.cost[j] * value
            if self.proof is not None:
                self.proof.note_fixed_cost(j)
        self.postsolve.values[j] = value
        return self._remove_column(j)

    cpdef int project_out(self, int j) except -1:
        """Remove a column without cost, given that its rows, widened, always leave it a value."""
        self.postsolve.note_projection(self, j)
        return self._remove_column(j)

    cdef int _remove_column(self, int j) except -1:
        if self.is_held(j):
            raise ProofError("presolve has removed a column on which more than its rows depend")
        if self.proof is not None:
            self.proof.note_release(j)
        self.progress += 1
        return self.release_column(j)
