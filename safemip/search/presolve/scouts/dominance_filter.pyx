"""Guesses, in doubles, which moves of single columns are at least as good as others.

Move `2 * j` raises column j by one and move `2 * j + 1` lowers it. One move dominates another if it
costs no more and does no less for every finite side. So it helps every side that the other helps,
and the other hurts every side that it hurts, which bit signatures test at once.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.search.presolve.matrix_view cimport Line, MatrixView, advance

cdef enum:
    LEFT = 1
    RIGHT = 2


cdef struct Move:
    uint64_t helps, hurts
    double cost
    bint may_lead, may_yield
    int helped_row, hurt_row  # the shortest of each kind, or -1


cdef class DominanceFilter:
    cdef Move* moves
    cdef char* sides
    cdef int* row_start
    cdef int* row_move   # by row, the move of each column that raises the activity
    cdef int* col_start
    cdef int* col_row    # by column, in increasing order
    cdef double* col_value
    cdef int move_count
    cdef long long work

    def __init__(self, MatrixView model, list leading):
        """Only the `leading` moves may dominate."""
        cdef int i, j, k = 0, entries = 0, rows = model.row_count(), cols = model.column_count
        for i in range(rows):
            entries += model.row(i).size
        self.move_count = 2 * cols
        self.moves = <Move*>allocate(2 * cols, sizeof(Move))
        self.sides = <char*>allocate(rows, sizeof(char))
        self.row_start = <int*>allocate(rows + 1, sizeof(int))
        self.row_move = <int*>allocate(entries, sizeof(int))
        self.col_start = <int*>allocate(cols + 1, sizeof(int))
        self.col_row = <int*>allocate(entries, sizeof(int))
        self.col_value = <double*>allocate(entries, sizeof(double))
        # Until every row is in, `col_start[j + 1]` is where column j's next entry goes.
        for j in range(cols):
            self.col_start[j + 1] = k
            k += model.column(j).size
            column = model.columns[j]
            self.moves[2 * j] = Move(0, 0, column.cost, False, column.lower > -INFINITY, -1, -1)
            self.moves[2 * j + 1] = Move(0, 0, -column.cost, False, column.upper < INFINITY, -1, -1)
        for i in range(rows):
            self.sides[i] = LEFT * model.has_side(i, 1) + RIGHT * model.has_side(i, -1)
            self._add_row(i, model.row(i))
        for k in leading:
            self.moves[k].may_lead = True

    def __dealloc__(self):
        free(self.moves)
        free(self.sides)
        free(self.row_start)
        free(self.row_move)
        free(self.col_start)
        free(self.col_row)
        free(self.col_value)

    cdef int _add_row(self, int i, Line row) except -1:
        cdef int j, raising, k = self.row_start[i]
        cdef double value
        self.row_start[i + 1] = k + row.size
        while advance(&row):
            j, value = row.index, row.value
            self.col_row[self.col_start[j + 1]] = i
            self.col_value[self.col_start[j + 1]] = value
            self.col_start[j + 1] += 1
            self.row_move[k] = raising = 2 * j + (value < 0)
            k += 1
            if self.sides[i] & LEFT:
                self._note_side(i, i % 61, raising)
            if self.sides[i] & RIGHT:
                self._note_side(i, (i + 31) % 61, raising ^ 1)
        return 0

    cdef void _note_side(self, int i, int bit, int helper) noexcept:
        cdef int best = self.moves[helper].helped_row
        self.moves[helper].helps |= (<uint64_t>1) << bit
        self.moves[helper ^ 1].hurts |= (<uint64_t>1) << bit
        if best < 0 or self._length(i) < self._length(best):
            self.moves[helper].helped_row = self.moves[helper ^ 1].hurt_row = i

    cdef inline int _length(self, int i) noexcept:
        return self.row_start[i + 1] - self.row_start[i]

    def retire(self, int j):
        """Leave a column out from now on."""
        cdef int move
        for move in (2 * j, 2 * j + 1):
            self.moves[move].may_lead = self.moves[move].may_yield = False

    def trades(self, long long work_limit):
        """Yield pairs of a move and one that it seems to dominate, minding `retire` on the way."""
        cdef int move, leader
        for move in range(self.move_count):
            if self.work > work_limit:
                return
            for follower in self._dominated_by(move):
                yield move, follower
            leader = self._dominator_of(move)
            if leader >= 0:
                yield leader, move

    cdef list _dominated_by(self, int leader):
        """The moves that seem dominated by this one, if it hurts some side."""
        cdef int k, flip, i = self.moves[leader].hurt_row
        cdef list found = []
        if i >= 0 and self.moves[leader].may_lead:
            flip = self._lowers(leader, i)
            self.work += self._length(i)
            for k in range(self.row_start[i], self.row_start[i + 1]):
                if self._dominates(leader, self.row_move[k] ^ flip):
                    found.append(self.row_move[k] ^ flip)
        return found

    cdef int _dominator_of(self, int follower) noexcept:
        """A move that seems to dominate this one, if it helps some side, or else -1."""
        cdef int k, flip, i = self.moves[follower].helped_row
        if i >= 0 and self.moves[follower].may_yield:
            flip = self._lowers(follower, i)
            for k in range(self.row_start[i], self.row_start[i + 1]):
                self.work += 1
                if self._dominates(self.row_move[k] ^ flip, follower):
                    return self.row_move[k] ^ flip
        return -1

    cdef int _lowers(self, int move, int i) noexcept:
        """Whether the move lowers the activity of a row that its column is in."""
        cdef int k = self.col_start[move >> 1]
        while self.col_row[k] != i:
            k += 1
        return (self.col_value[k] < 0) ^ (move & 1)

    cdef inline bint _dominates(self, int leader, int follower) noexcept:
        cdef Move* strong = &self.moves[leader]
        cdef Move* weak = &self.moves[follower]
        return (
            not (weak.helps & ~strong.helps or strong.hurts & ~weak.hurts)
            and strong.may_lead and weak.may_yield and strong.cost <= weak.cost
            and leader >> 1 != follower >> 1 and self._compare_rows(leader, follower)
        )

    cdef bint _compare_rows(self, int leader, int follower) noexcept:
        cdef int p = self.col_start[leader >> 1], p_end = self.col_start[(leader >> 1) + 1]
        cdef int q = self.col_start[follower >> 1], q_end = self.col_start[(follower >> 1) + 1]
        cdef int i
        cdef double change
        while p < p_end or q < q_end:
            self.work += 1
            if q == q_end or (p < p_end and self.col_row[p] < self.col_row[q]):
                i = self.col_row[p]
            else:
                i = self.col_row[q]
            change = 0
            if p < p_end and self.col_row[p] == i:
                change += -self.col_value[p] if leader & 1 else self.col_value[p]
                p += 1
            if q < q_end and self.col_row[q] == i:
                change -= -self.col_value[q] if follower & 1 else self.col_value[q]
                q += 1
            if (change < 0 and self.sides[i] & LEFT) or (change > 0 and self.sides[i] & RIGHT):
                return False
        return True
