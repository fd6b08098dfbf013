"""Picks the columns that deserve an exact look, from the summaries of their rows."""

from libc.math cimport INFINITY, fabs

from safemip.search.presolve.matrix_view cimport Line, Shadow, advance
from safemip.search.presolve.scouts.row_scout cimport Outlook, RowScout, Summary, is_gain, rest_of

cdef double HAIR = 1e-9


cdef struct Locks:  # the rows that resist a column's move towards one bound, in terms of `sign * x`
    int count
    int row         # the last of them,
    double entry    # and the column's coefficient in it
    double bound
    double far      # the other bound
    double floor    # the best bound that they imply
    double need     # the value at which they are all sure to hold


cdef class Scout(RowScout):
    cdef Locks _locks(self, Py_ssize_t j, int sign) except *:
        cdef const Shadow* column = &self.matrix.columns[j]
        cdef Locks locks = Locks(
            0, -1, 0,
            column.lower if sign > 0 else -column.upper,
            column.upper if sign > 0 else -column.lower,
            -INFINITY, -INFINITY,
        )
        cdef Outlook* sides
        cdef Line walk = self.matrix.column(j)
        cdef int k
        cdef double a, c, most, least
        while advance(&walk):
            a, sides = walk.value, self.summaries[walk.index].sides
            k = sign * a < 0
            if sides[k].side > -INFINITY:
                c = -a if k else a
                most = rest_of(&sides[k], c, column.lower, column.upper)
                least = -rest_of(&sides[1 - k], -c, column.lower, column.upper)
                locks.floor = max(locks.floor, (sides[k].side - most) / fabs(a))
                locks.need = max(locks.need, (sides[k].side - least) / fabs(a))
                locks.count += 1
                locks.row, locks.entry = walk.index, a
        return locks

    def loose_columns(self, columns, bint dual):
        """Those of the columns that no row holds back in a direction that their cost allows, and
        those that have one row and no cost."""
        cdef Py_ssize_t j
        cdef double cost
        cdef list found = []
        for j in columns:
            cost = self.matrix.columns[j].cost
            if (dual or cost == 0) and (
                (cost == 0 and self.matrix.column(j).size == 1)
                or (cost >= 0 and self._is_unlocked(j, True))
                or (cost <= 0 and self._is_unlocked(j, False))
            ):
                found.append(j)
        return found

    cdef bint _is_unlocked(self, Py_ssize_t j, bint downwards) except -1:
        cdef Line walk = self.matrix.column(j)
        while advance(&walk):
            if self.matrix.has_side(walk.index, 1 if (walk.value > 0) == downwards else -1):
                return False
        return True

    cdef bint _is_implied_free(self, Py_ssize_t j) except -1:
        return self._has_implied_bound(j, -1) and self._has_implied_bound(j, 1)

    cdef bint _has_implied_bound(self, Py_ssize_t j, int sign) noexcept:
        """As `_is_implied` of its locks, but with no more rows looked at than it takes."""
        cdef const Shadow* column = &self.matrix.columns[j]
        cdef double rest, bound = column.lower if sign > 0 else -column.upper
        cdef Line walk = self.matrix.column(j)
        cdef Outlook* side
        cdef int k
        if bound == -INFINITY:
            return True
        while advance(&walk):
            k = sign * walk.value < 0
            side = &self.summaries[walk.index].sides[k]
            rest = rest_of(side, -walk.value if k else walk.value, column.lower, column.upper)
            if (side.side - rest) / fabs(walk.value) >= bound - HAIR * (1 + fabs(bound)):
                return True
        return False

    def continuous_singletons(self):
        """The continuous columns whose only row has one side."""
        cdef Py_ssize_t j
        cdef Line walk
        cdef list found = []
        for j in range(self.matrix.column_count):
            walk = self.matrix.column(j)
            if walk.size == 1 and not self.matrix.is_integer(j) and advance(&walk):
                if self.matrix.has_side(walk.index, 1) != self.matrix.has_side(walk.index, -1):
                    found.append(j)
        return found

    def lone_continuous_columns(self):
        """The continuous columns that share no row with another."""
        cdef Py_ssize_t j
        cdef Line walk
        cdef bint is_alone
        cdef list found = []
        self._reserve()
        for j in range(self.matrix.column_count):
            walk = self.matrix.column(j)
            is_alone = walk.size > 0 and not self.matrix.is_integer(j)
            while is_alone and advance(&walk):
                is_alone = self.summaries[walk.index].continuous == 1
            if is_alone:
                found.append(j)
        return found

    def pivots(self, Py_ssize_t i, Py_ssize_t longest):
        """The columns that an equation might eliminate.

        They are continuous if any is, and else have a unit coefficient. Except in a doubleton, they
        have at most `longest` entries, and are continuous singletons or seem implied free.
        """
        cdef Line row = self.matrix.row(i)
        cdef list continuous = [], units = [], found = []
        cdef Py_ssize_t j, length
        while advance(&row):
            if not self.matrix.is_integer(row.index):
                continuous.append(row.index)
            elif not continuous and fabs(row.value) == 1:
                units.append(row.index)
        if row.size == 2:
            return continuous or units
        self._reserve()
        self.matrix.charge(row.size // 4)
        for j in continuous or units:
            length = self.matrix.column(j).size
            if length <= longest and ((length == 1 and continuous) or self._is_implied_free(j)):
                found.append(j)
        return found

    def pushable_columns(self, columns):
        """Those for which pushing may pay, each with a bound that its cost does not resist."""
        cdef Py_ssize_t j
        cdef int sign
        cdef Locks locks
        cdef list found = []
        self._reserve()
        for j in columns:
            for sign in (1, -1):
                if sign * self.matrix.columns[j].cost >= 0:
                    locks = self._locks(j, sign)
                    if locks.count and (self._may_cap(j, locks) or self._may_tie(j, locks)):
                        found.append((j, sign))
        return found

    cdef bint _may_cap(self, Py_ssize_t j, Locks locks) except -1:
        if self.matrix.is_integer(j):
            return locks.need < INFINITY and locks.need <= locks.far - 1 + HAIR
        return is_gain(-locks.need, -locks.far, -locks.bound, False)

    cdef bint _may_tie(self, Py_ssize_t j, Locks locks) except -1:
        """Whether one inequality alone holds the column, and seems to decide its value."""
        cdef Summary* row = &self.summaries[locks.row]
        if locks.count > 1 or row.sides[0].side == -row.sides[1].side:
            return False
        if _is_implied(locks, 0) and (
            self.matrix.column(j).size == 1 or self._is_implied_free(j)
        ):
            return True
        cdef int k = row.sides[0].side == -INFINITY
        cdef bint integer = self.matrix.is_integer(j)
        cdef double size = fabs(locks.entry), switch = row.switches[0]
        if integer and locks.far - locks.bound == 1 and <float>size == switch:
            switch = row.switches[1]
        switch *= 1 + 1e-6
        return (
            not (row.sides[0].infinite or row.sides[1].infinite)
            and switch >= row.sides[k].side + row.sides[1 - k].peak
            and switch >= row.sides[k].peak - row.sides[k].side - (size - 1 if integer else 0)
        )

    def overshooting_moves(self, columns):
        """These columns' moves, `2 * j` up and `2 * j + 1` down, that need not mind their bound."""
        cdef Py_ssize_t j
        cdef int down
        cdef Locks locks[2]
        cdef list found = []
        self._reserve()
        for j in columns:
            locks[0], locks[1] = self._locks(j, 1), self._locks(j, -1)
            for down in range(2):
                if _is_implied(locks[1 - down], 0.999 if self.matrix.is_integer(j) else 0) or (
                    (1 - 2 * down) * self.matrix.columns[j].cost >= 0
                    and locks[down].need <= locks[down].far + HAIR
                ):
                    found.append(2 * j + down)
        return found


cdef inline bint _is_implied(Locks locks, double allowance) noexcept:
    return locks.floor >= locks.bound - allowance - HAIR * (1 + fabs(locks.bound))
