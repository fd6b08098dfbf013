"""A stage's proven cuts that are not in its LP, and the ids of all its cuts.

A cut holds within the root's bounds, so at every node. Row `i` of the stage's problem has id `i`.
A cut gets the next free id when it is proven, and keeps it as it enters and leaves the LP.
"""

from libc.math cimport INFINITY

from safemip.bounds.readonly cimport RowsView

# For so many releases may a cut go unchosen: if it is new, and if it has been in the LP.
cdef int NEW_LIFE = 5
cdef int TRIED_LIFE = 40


cdef class Note:
    """What the pool knows about one cut."""

    cdef object derivation  # None once the cut has its fact
    cdef str origin
    cdef int life

    def __cinit__(self, derivation, str origin):
        self.derivation = derivation
        self.origin = origin
        self.life = TRIED_LIFE if origin == "pool" else NEW_LIFE


cdef class CutPool:
    def __cinit__(self, long long model_rows):
        self.cuts = Rows()
        self.notes = []
        self.next_id = model_rows

    cdef int add(
        self, int count, const int* index, const double* value, double rhs, derivation, str origin
    ) except -1:
        """Store the proven cut `value'x >= rhs`."""
        cdef int row = self.cuts.append(count, index, value, rhs, INFINITY, -1, -1, True)
        self.cuts.id[row] = self.next_id
        self.next_id += 1
        self.notes.append(Note(derivation, origin))
        return 0

    def adopt(self, Rows cuts not None):
        """Give ids to cuts that another process has proven."""
        cdef int row
        for row in range(cuts.count):
            cuts.id[row] = self.next_id
            self.next_id += 1

    def take_back(self, Rows rows not None, int row):
        """Store a cut that leaves the LP, in case it is violated again."""
        self.cuts.copy_row(rows, row)
        self.notes.append(Note(None, "pool"))

    def view(self):
        return RowsView(self.cuts)

    def release(self, ids, log, origins):
        """Hand over the cuts with these ids, with their proofs logged, and age the others.

        `origins` counts them by the separator that found them.
        """
        cdef Rows chosen = Rows()
        cdef Note note
        cdef int row
        cdef dict places = {self.cuts.id[row]: row for row in range(self.cuts.count)}
        cdef list kept = []
        for note in self.notes:
            note.life -= 1
            kept.append(note.life >= 0)
        for row in map(places.pop, ids):
            note = self.notes[row]
            if note.derivation is not None:
                self.cuts.lhs_fact[row] = note.derivation.write(log)
            chosen.copy_row(self.cuts, row)
            origins[note.origin] += 1
            kept[row] = False
        self.cuts.keep(kept)
        self.notes = [note for note, keep in zip(self.notes, kept) if keep]
        return chosen
