"""The integer columns that an LP solution leaves fractional.

The solution may be garbage, so every column listed has a split that makes both halves smaller.
The binary of a switch that the solution breaks counts as one half.
"""

cimport cython
from libc.math cimport fabs, floor
from libc.stdlib cimport free

from safemip.bounds.readonly cimport Switch
from safemip.bounds.rounding cimport WHOLE
from safemip.runtime.memory cimport allocate


@cython.final
cdef class Fractionals:
    def __cinit__(self, BoxView box not None):
        self.box = box
        self.items = <Fractional*>allocate(box.columns, sizeof(Fractional))
        self.is_broken = <char*>allocate(box.columns, sizeof(char))

    def __dealloc__(self):
        free(self.items)
        free(self.is_broken)

    cdef int gather(self, const double* x, double tolerance) noexcept:
        """List those of `x`, and return their number."""
        cdef const double* lower = self.box.lower
        cdef const double* upper = self.box.upper
        cdef const char* integer = self.box.integer
        cdef int j, count = 0
        cdef double part
        for j in range(self.box.columns):
            if lower[j] < x[j] < upper[j] and integer[j] and fabs(x[j]) < WHOLE - 1:
                part = x[j] - floor(x[j])
                if part > tolerance and 1 - part > tolerance:
                    self.items[count] = Fractional(j, x[j], 0)
                    count += 1
        self.count = count
        if self.box.switch_count:
            self.gather_switches(x, tolerance)
        return self.count

    cdef void gather_switches(self, const double* x, double tolerance) noexcept:
        cdef const Switch* one
        cdef int j, k
        for k in range(self.box.switch_count):
            one = &self.box.switches[k]
            j = one.binary
            if (
                (x[one.column] if one.upper else -x[one.column]) > tolerance
                and fabs(x[j] - one.off) > tolerance and self.box.lower[j] < self.box.upper[j]
            ):
                self.is_broken[j] = True
        for k in range(self.count):
            self.is_broken[self.items[k].column] = False
        for k in range(self.box.switch_count):
            j = self.box.switches[k].binary
            if self.is_broken[j]:
                self.is_broken[j] = False
                self.items[self.count] = Fractional(j, 0.5, 0)
                self.count += 1

    cdef void move_best_to(self, int position) noexcept:
        """One step of a selection sort by falling score."""
        cdef Fractional* items = self.items
        cdef int k, best = position
        for k in range(position + 1, self.count):
            if items[k].score > items[best].score:
                best = k
        items[position], items[best] = items[best], items[position]

    def __iter__(self):
        """Each column with its value."""
        return iter([(self.items[k].column, self.items[k].value) for k in range(self.count)])
