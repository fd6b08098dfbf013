"""Bounds and rows as code that may be wrong gets them: the real arrays, behind const pointers."""

cimport cython


@cython.final
cdef class BoxView:
    """It follows every change of the box."""

    def __cinit__(self, Box box not None):
        self._box = box
        self.columns = box.columns
        self.lower, self.upper, self.integer = box.lower, box.upper, box.integer
        self.switches, self.switch_count = box.switches, box.switch_count

    def bounds(self):
        """Copies of the lower and the upper bounds."""
        return self._box.bounds()


@cython.final
cdef class RowsView:
    """It must not be read once the rows have changed, as their arrays may have moved."""

    def __cinit__(self, Rows rows not None):
        self._rows = rows
        self.count = rows.count
        self.start, self.index, self.value = rows.start, rows.index, rows.value
        self.lhs, self.rhs, self.exact, self.id = rows.lhs, rows.rhs, rows.exact, rows.id
