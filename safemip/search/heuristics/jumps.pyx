"""Local search with weighted rows and no LP, after Luteberget and Sartor's feasibility jump.

Each step takes one violated row, and tries the jumps of its columns that would meet it. The best
is made if it lowers the weighted violation; otherwise that row's weight grows. Once all rows hold,
the objective joins them as one more, which asks for a better point.
"""

from libc.math cimport INFINITY, ceil, fabs, floor, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

import numpy as np

from safemip.runtime.memory cimport allocate

cdef int SAMPLES = 24
cdef int MOST_LOOKS = 200
cdef double MET = 1e-7
cdef double FAR = 1e9
cdef double BREAKING = 0.5  # what a violated row costs beyond its violation


cdef struct Demand:
    double activity, lhs, rhs, weight
    int place  # one more than its place among the violated rows, or zero


cdef struct Column:
    double value, lower, upper
    long long held[2]  # the step until which it may not go down, or up
    bint integer


cdef class Jumps:
    cdef Demand* rows  # the last is the objective
    cdef Column* columns
    cdef int* violated
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef const int* column_start
    cdef const int* column_index
    cdef const double* column_value
    cdef tuple arrays
    cdef int row_count, column_count, violated_count
    cdef double cost_scale
    cdef long long steps
    cdef uint64_t noise
    cdef readonly double work

    def __init__(self, lp, lower, upper, integer, point, int seed):
        cdef int i, j
        support = np.flatnonzero(lp.cost)
        start = np.append(lp.start, len(lp.value) + len(support)).astype(np.int32)
        index = np.append(lp.index, support).astype(np.int32)
        value = np.append(lp.value, lp.cost[support])
        self.row_count, self.column_count = len(start) - 1, len(lp.cost)
        owner = np.repeat(np.arange(self.row_count, dtype=np.int32), np.diff(start))
        sizes = np.bincount(owner, np.abs(value), self.row_count)
        scale = np.where(sizes > 0, np.diff(start) / sizes.clip(1e-100), 1)
        value, order = value * scale[owner], np.argsort(index, kind="stable")
        firsts = np.searchsorted(index[order], np.arange(self.column_count + 1)).astype(np.int32)
        self.arrays = (start, index, value, firsts, owner[order], value[order])
        self.start, self.index = <int*>_address(start), <int*>_address(index)
        self.value, self.column_start = <double*>_address(value), <int*>_address(firsts)
        self.column_index = <int*>_address(self.arrays[4])
        self.column_value = <double*>_address(self.arrays[5])
        self.rows = <Demand*>allocate(self.row_count, sizeof(Demand))
        self.violated = <int*>allocate(self.row_count, sizeof(int))
        self.columns = <Column*>allocate(self.column_count, sizeof(Column))
        self.cost_scale, self.noise = scale[self.row_count - 1], 2 * seed + 1
        sides = np.append(lp.lhs, -np.inf) * scale, np.append(lp.rhs, np.inf) * scale
        for i, (lhs, rhs) in enumerate(zip(sides[0].tolist(), sides[1].tolist())):
            self.rows[i] = Demand(0, lhs, rhs, 1, 0)
        columns = zip(point.tolist(), lower.tolist(), upper.tolist(), integer.tolist())
        for j, (x, low, high, whole) in enumerate(columns):
            self.columns[j].lower, self.columns[j].upper = max(low, -FAR), min(high, FAR)
            self.columns[j].value, self.columns[j].integer = x, whole
        self.measure()
        self.work = 150.0 * len(value)

    def __dealloc__(self):
        free(self.rows)
        free(self.violated)
        free(self.columns)

    def search(self, double work, double limit, double step):
        """The best point that this much more work finds with a value of at most `limit`, if any."""
        cdef Demand* objective = &self.rows[self.row_count - 1]
        cdef double end = self.work + work
        best = None
        objective.rhs = min(objective.rhs, limit * self.cost_scale)
        self.measure()
        while self.work < end:
            if self.violated_count:
                self.mend(self.violated[self.draw(self.violated_count)])
            elif not self.measure():
                best = self.point()
                if self.start[self.row_count - 1] == self.start[self.row_count]:
                    break
                objective.rhs = objective.activity - max(
                    step * self.cost_scale, 1e-3 * (1 + fabs(objective.activity))
                )
                self.note(self.row_count - 1)
        return best

    cdef object point(self):
        point = np.empty(self.column_count)
        cdef double* values = <double*>_address(point)
        cdef int j
        for j in range(self.column_count):
            values[j] = self.columns[j].value
        return point

    cdef int measure(self) noexcept:
        """Compute the activities afresh. Returns the number of violated rows."""
        cdef int i, k
        for i in range(self.row_count):
            self.rows[i].activity = 0
            for k in range(self.start[i], self.start[i + 1]):
                self.rows[i].activity += self.value[k] * self.columns[self.index[k]].value
            self.note(i)
        self.work += 100 + 2.0 * self.start[self.row_count] + 5 * self.row_count
        return self.violated_count

    cdef inline int draw(self, int count) noexcept:
        self.noise = self.noise * 6364136223846793005ULL + 1442695040888963407ULL
        return ((self.noise >> 32) * <uint64_t>count) >> 32

    cdef inline void note(self, int i) noexcept:
        """Keep the list of violated rows in step with this one."""
        cdef Demand* row = &self.rows[i]
        cdef int last
        if violation(row, row.activity) > 0:
            if not row.place:
                self.violated[self.violated_count] = i
                self.violated_count += 1
                row.place = self.violated_count
        elif row.place:
            self.violated_count -= 1
            last = self.violated[self.violated_count]
            self.violated[row.place - 1] = last
            self.rows[last].place = row.place
            row.place = 0

    cdef void mend(self, int i) noexcept:
        cdef Demand* row = &self.rows[i]
        cdef Column* column
        cdef int first = self.start[i], size = self.start[i + 1] - first
        cdef int k, look, chosen = -1, tried = 0, offset = self.draw(size)
        cdef double need = (row.lhs if row.activity < row.lhs else row.rhs) - row.activity
        cdef double target, gain, best_target = 0, best = -INFINITY
        self.steps += 1
        self.work += 50
        for look in range(min(size, MOST_LOOKS)):
            k = first + (self.draw(size) if size > MOST_LOOKS else (offset + look) % size)
            column = &self.columns[self.index[k]]
            target = column.value + need / self.value[k]
            self.work += 10
            if column.held[target > column.value] > self.steps:
                continue
            if column.integer:
                target = ceil(target - MET) if target > column.value else floor(target + MET)
            target = min(max(target, column.lower), column.upper)
            if fabs(target - column.value) > 1e-12:
                gain = self.gain(self.index[k], target - column.value)
                if gain > best:
                    chosen, best, best_target = self.index[k], gain, target
                tried += 1
                if tried == SAMPLES:
                    break
        if not best > 0:
            row.weight += 1 + 0.1 * sqrt(row.weight)
        if chosen >= 0 and (best > 0 or self.draw(100) == 0):
            self.move(chosen, best_target)

    cdef double gain(self, int j, double change) noexcept:
        cdef const Demand* row
        cdef double total = 0
        cdef int k
        for k in range(self.column_start[j], self.column_start[j + 1]):
            row = &self.rows[self.column_index[k]]
            total += row.weight * (
                penalty(row, row.activity)
                - penalty(row, row.activity + change * self.column_value[k])
            )
        self.work += 15 + 6 * (self.column_start[j + 1] - self.column_start[j])
        return total

    cdef void move(self, int j, double target) noexcept:
        cdef Column* column = &self.columns[j]
        cdef double change = target - column.value
        cdef int k
        column.value, column.held[change < 0] = target, self.steps + 3 + self.draw(10)
        for k in range(self.column_start[j], self.column_start[j + 1]):
            self.rows[self.column_index[k]].activity += change * self.column_value[k]
            self.note(self.column_index[k])
        self.work += 8 * (self.column_start[j + 1] - self.column_start[j])


cdef inline double violation(const Demand* row, double activity) noexcept:
    return max(row.lhs - activity, activity - row.rhs) - MET


cdef inline double penalty(const Demand* row, double activity) noexcept:
    cdef double excess = violation(row, activity)
    return BREAKING + excess if excess > 0 else 0


cdef void* _address(array) except? NULL:
    return <void*><size_t>array.ctypes.data
