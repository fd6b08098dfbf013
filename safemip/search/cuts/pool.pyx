# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Valid cuts that are not in the LP, and the choice of those that enter it."""

from libc.math cimport INFINITY, sqrt
from libc.stdlib cimport free

from safemip.model.memory cimport allocate
from safemip.search.cuts.vector cimport add, clear
from safemip.search.cuts.vertex cimport Variable, row_size

cdef int MAX_AGE = 5  # rounds for which a cut may go unchosen
cdef double MAX_COSINE = 0.5
cdef double LEAST_EFFICACY = 1e-5
cdef double LEAST_RELATIVE_SCORE = 0.01


cdef class Note:
    """What the pool knows about one cut."""

    cdef object derivation  # None once the cut has its fact
    cdef str origin
    cdef int age


cdef class Pool:
    def __cinit__(self, Vertex vertex):
        self.vertex = vertex
        self.cuts = Rows()
        self.notes = []
        self.scattered = Vector(vertex.columns)
        self.packed = <double*> allocate(vertex.columns, sizeof(double))

    def __dealloc__(self):
        free(self.packed)

    cdef int offer(self, Vector cut, double rhs, object derivation, str origin) except -1:
        """Store the proven cut `cut'x >= rhs`."""
        cdef int k
        for k in range(cut.count):
            self.packed[k] = cut.value[cut.index[k]]
        self.cuts.append(cut.count, cut.index, self.packed, rhs, INFINITY, -1, -1, True)
        self.notes.append(new_note(derivation, origin))
        return 0

    cdef int take_back(self, Rows rows, int row) except -1:
        """Store a cut that leaves the LP, in case it is violated again."""
        self.cuts.copy_row(rows, row)
        self.notes.append(new_note(None, "pool"))
        return 0

    cdef Rows select(self, ProofLog log, int most_cuts, int most_entries, object added):
        """Hand over the best cuts that point in different directions, and age the others.

        Their proofs are logged now. `added` counts them by origin.
        """
        cdef Rows chosen = Rows()
        cdef Note note
        cdef int row
        cdef double score
        cdef bytearray kept = bytearray(self.cuts.count)
        cdef list ranking = []
        for row, note in enumerate(self.notes):
            note.age += 1
            kept[row] = note.age <= MAX_AGE
            score = self.score(row)
            if score > 0:
                ranking.append((-score, row))
        ranking.sort()
        cdef double typical = ranking[len(ranking) // 10][0] if ranking else 0
        for score, row in ranking:
            if chosen.count >= most_cuts or score > LEAST_RELATIVE_SCORE * typical:
                break
            if row_size(self.cuts, row) > most_entries or self.is_parallel(row, chosen):
                continue
            note = self.notes[row]
            if note.derivation is not None:
                self.cuts.lhs_fact[row] = note.derivation.write(log)
                note.derivation = None
            chosen.copy_row(self.cuts, row)
            most_entries -= row_size(self.cuts, row)
            added[note.origin] += 1
            kept[row] = False
        if self.notes:
            self.cuts.keep(kept)
            self.notes = [note for note, keep in zip(self.notes, kept) if keep]
        return chosen

    cdef double score(self, int row) noexcept:
        """The distance that the cut moves the vertex, discounted for density. Zero if none.

        Columns that sit at the bound which the cut pushes them against cannot help to meet it, and
        are left out of its norm.
        """
        cdef Rows cuts = self.cuts
        cdef Variable* column
        cdef double value, violation = cuts.lhs[row], squares = 0, movable_squares = 0
        cdef int k, movable = 0
        for k in range(cuts.start[row], cuts.start[row + 1]):
            column, value = &self.vertex.variables[cuts.index[k]], cuts.value[k]
            violation -= value * column.value
            squares += value * value
            if (column.upper - column.value if value > 0 else column.value - column.lower) > 1e-6:
                movable_squares += value * value
                movable += 1
        self.vertex.work += 4 * row_size(cuts, row) + 100
        if not violation > LEAST_EFFICACY * sqrt(squares):
            return 0
        if movable == 0:
            return violation / sqrt(squares) if squares > 0 else 0
        return violation / sqrt(movable_squares * movable)

    cdef bint is_parallel(self, int row, Rows chosen) noexcept:
        cdef Rows cuts = self.cuts
        cdef double* own = self.scattered.value
        cdef double product, squares, own_squares = 0
        cdef int k, other
        clear(self.scattered)
        for k in range(cuts.start[row], cuts.start[row + 1]):
            add(self.scattered, cuts.index[k], cuts.value[k])
            own_squares += cuts.value[k] * cuts.value[k]
        for other in range(chosen.count):
            product = squares = 0
            for k in range(chosen.start[other], chosen.start[other + 1]):
                product += chosen.value[k] * own[chosen.index[k]]
                squares += chosen.value[k] * chosen.value[k]
            self.vertex.work += row_size(chosen, other) + 5
            if product > 0 and product * product > MAX_COSINE * MAX_COSINE * squares * own_squares:
                return True
        return False


cdef Note new_note(object derivation, str origin):
    cdef Note note = Note()
    note.derivation = derivation
    note.origin = origin
    return note
