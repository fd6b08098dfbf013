"""Lists the integer vectors near a centre, nearest first on each level (Schnorr and Euchner)."""

cimport cython
from libc.math cimport rint

import numpy as np


cdef inline double* data_of(array) except NULL:
    return <double*><size_t>array.ctypes.data


@cython.final
cdef class CloseVectors:
    """The `z` for which the part of `triangle (z - centre)` from each row `k` on has a squared
    length of at most `squares[k]`, and `lower <= tests z <= upper`. The triangle is an upper one."""

    cdef object arrays
    cdef const double* triangle
    cdef const double* centre
    cdef const double* squares
    cdef const double* tests
    cdef const double* lower
    cdef const double* upper
    cdef double* z
    cdef double* ideal    # by level: the best real value, given the later levels
    cdef double* step     # to the next value
    cdef double* reached  # the squared length from this level on
    cdef double* sums     # row k holds, from column j on, the sum of its terms
    cdef double* stale    # by level: the highest column whose term has changed
    cdef int count, test_count, level
    cdef readonly long long steps

    def __init__(self, triangle, centre, squares, tests, lower, upper):
        self.count = count = len(centre)
        self.test_count = len(lower)
        given = [np.array(one, float, order="C") for one in (triangle, centre, squares, tests, lower, upper)]
        if [one.size for one in given] != [count**2, count, count, count * len(lower), *[len(lower)] * 2]:
            raise ValueError("the shapes do not match")
        state = [np.zeros(count + 1) for _ in range(4)]
        state += [np.zeros((count, count + 1)), np.full(count + 1, count - 1.0)]
        self.arrays = given + state
        self.triangle, self.centre, self.squares = data_of(given[0]), data_of(given[1]), data_of(given[2])
        self.tests, self.lower, self.upper = data_of(given[3]), data_of(given[4]), data_of(given[5])
        self.z, self.ideal, self.step = data_of(state[0]), data_of(state[1]), data_of(state[2])
        self.reached, self.sums, self.stale = data_of(state[3]), data_of(state[4]), data_of(state[5])
        self.level = count
        if count:
            self.descend()

    @property
    def is_finished(self):
        return self.level == self.count

    def advance(self, long long steps):
        """The next vector, or `None` if none turns up in so many steps."""
        cdef double distance
        cdef int k
        cdef long long stop = self.steps + steps
        while self.level < self.count and self.steps < stop:
            self.steps += 1
            k = self.level
            distance = self.triangle[k * self.count + k] * (self.z[k] - self.ideal[k])
            self.reached[k] = self.reached[k + 1] + distance * distance
            if not self.reached[k] <= self.squares[k]:
                self.level += 1
                self.move_on()
            elif k:
                self.descend()
            else:
                found = [int(self.z[k]) for k in range(self.count)] if self.passes() else None
                self.move_on()
                if found is not None:
                    return found
        return None

    cdef inline void descend(self) noexcept:
        self.level -= 1
        cdef int j, k = self.level
        cdef double* sums = self.sums + k * (self.count + 1)
        cdef const double* row = self.triangle + k * self.count
        for j in range(<int>self.stale[k + 1], k, -1):
            sums[j] = sums[j + 1] + row[j] * (self.z[j] - self.centre[j])
        self.stale[k] = max(self.stale[k], self.stale[k + 1])
        self.stale[k + 1] = min(k + 1, self.count - 1)
        self.ideal[k] = self.centre[k] - sums[k + 1] / row[k]
        self.z[k] = rint(self.ideal[k])
        self.step[k] = 1 if self.ideal[k] >= self.z[k] else -1

    cdef inline void move_on(self) noexcept:
        """Zigzag to the next value of this level."""
        cdef int k = self.level
        self.z[k] += self.step[k]
        self.step[k] = -self.step[k] + (-1 if self.step[k] > 0 else 1)

    cdef bint passes(self) noexcept:
        cdef double activity
        cdef int i, j
        for i in range(self.test_count):
            activity = 0
            for j in range(self.count):
                activity += self.tests[i * self.count + j] * self.z[j]
            if not self.lower[i] <= activity <= self.upper[i]:
                return False
        return True
