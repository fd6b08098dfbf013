cimport cython

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.search.cuts.judge.cut_prover cimport CutProver
from safemip.search.cuts.judge.implications cimport Implications
from safemip.search.cuts.judge.sparse_vector cimport Vector


cdef struct Span:
    int first, end


cdef struct Literal:
    Span cliques    # in `_homes`, the long ones first
    int short_first
    Span probed     # in `_probed`: what probing excludes and no clique does
    bint is_digested
    int reach       # its neighbours in cliques, with repeats
    long long stamp


@cython.final
cdef class CliqueTable:
    cdef double work
    cdef Box _box
    cdef Implications _implications
    cdef Rows _cliques       # each row lists literals, and its id is `2 * row + upper` of its source
    cdef Literal* _literals
    cdef int* _homes
    cdef long long* _stamps  # by clique
    cdef long long _now
    cdef int* _probed
    cdef int _probed_count, _probed_capacity

    cdef int reach(self, int literal) except -1
    cdef int keep_neighbours(self, int literal, const int* others, int count, int* kept) except -1
    cdef int list_neighbours(self, int literal, Vector found) except -1

    cdef int _read_side(self, Rows rows, int row, double sign, Vector scratch) except -1
    cdef int _index(self) except -1
    cdef int _mark(self, int literal) except -1
    cdef int _digest(self, int literal) except -1
    cdef bint _is_marked(self, int literal) noexcept


cdef bint conclude_clique(CutProver prover, CliqueTable table, const int* members, int count) except -1
