"""What branching on each column has achieved so far. None of it decides anything but the order."""

from libc.math cimport INFINITY

import numpy as np

cdef enum:
    FIELDS = 5
    WIDTH = 2 * FIELDS + 1


cdef class Pseudocosts:
    def __init__(self, int columns, table=None, list ranks=None):
        self.columns = columns
        self.ranks = ranks
        self.table = np.zeros((columns, WIDTH))
        if table is not None:
            self.table[:] = table
        self.rows = <double*><size_t>self.table.ctypes.data
        sums = self.table.sum(axis=0)
        both = sums[:FIELDS] + sums[FIELDS:2 * FIELDS]
        self.total = History(both[0], both[1], both[2], both[3], both[4])
        self.total_blame = sums[2 * FIELDS]
        self.blame_step = max(1.0, self.total_blame / 1000)

    def branchings(self):
        """How often each column was split or tried."""
        return self.table[:, FIELDS - 1] + self.table[:, 2 * FIELDS - 1]

    def blames(self):
        """How much each column has had to do with recent conflicts."""
        return self.table[:, 2 * FIELDS]

    cdef History* history(self, int column, bint up) noexcept:
        return <History*>(self.rows + <size_t>column * WIDTH + up * FIELDS)

    cpdef void record_gain(self, int column, bint up, double distance, double gain) noexcept:
        cdef History* history = self.history(column, up)
        if distance > 1e-6 and gain < INFINITY:
            gain = max(gain, 0.0) / distance
            history.gain += gain
            history.samples += 1
            self.total.gain += gain
            self.total.samples += 1

    cpdef void record_branching(self, int column, bint up, int inferences, bint closed) noexcept:
        cdef History* history = self.history(column, up)
        history.inferences += inferences
        history.closures += closed
        history.branchings += 1
        self.total.inferences += inferences
        self.total.closures += closed
        self.total.branchings += 1

    cdef void blame(self, int count, const int* columns) noexcept:
        """Note the columns of a conflict. Later conflicts weigh more."""
        cdef int k
        for k in range(count):
            self.rows[<size_t>columns[k] * WIDTH + 2 * FIELDS] += self.blame_step
        self.total_blame += count * self.blame_step
        self.blame_step *= 1.02
        if self.blame_step > 1e50:
            for k in range(self.columns):
                self.rows[<size_t>k * WIDTH + 2 * FIELDS] /= self.blame_step
            self.total_blame /= self.blame_step
            self.blame_step = 1

    cdef double unit_gain(self, int column, bint up) noexcept:
        cdef History* history = self.history(column, up)
        if history.samples:
            return history.gain / history.samples
        return self.total.gain / self.total.samples if self.total.samples else 1.0

    cdef double inferences(self, int column, bint up) noexcept:
        cdef History* history = self.history(column, up)
        if history.branchings:
            return history.inferences / history.branchings
        return self.total.inferences / max(self.total.branchings, 1.0)

    cdef double score(self, int column, double down_gain, double up_gain) noexcept:
        """The product of the gains, with conflicts, closures and inferences to break near ties."""
        cdef History* down = self.history(column, False)
        cdef History* up = self.history(column, True)
        cdef double branchings = max(self.total.branchings, 1.0)
        cdef double gain = _product(down_gain, up_gain, self.total.gain / max(self.total.samples, 1.0))
        cdef double inferences = _product(
            self.inferences(column, False), self.inferences(column, True),
            self.total.inferences / branchings,
        )
        cdef double closures = _product(
            down.closures / max(down.branchings, 1.0), up.closures / max(up.branchings, 1.0),
            self.total.closures / branchings,
        )
        cdef double blame = self.rows[<size_t>column * WIDTH + 2 * FIELDS]
        blame /= blame + self.total_blame / self.columns + 1e-9
        return gain + 1e-3 * blame + 1e-4 * (closures + inferences)


cdef inline double _product(double down, double up, double mean) noexcept:
    """The product of two gains against their mean, squashed into [0, 1)."""
    mean = max(mean, 1e-6)
    cdef double product = max(down / mean, 1e-4) * max(up / mean, 1e-4)
    return product / (1 + product)
