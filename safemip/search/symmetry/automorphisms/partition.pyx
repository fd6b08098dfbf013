"""An ordered partition of a bipartite graph's vertices, which is kept equitable and can be undone.

A cell is named by the place of its first vertex. It splits by the sums of hashed edge labels into
another cell, at a cost that follows the vertices touched. Nothing depends on how the vertices are
numbered, so two partitions that an automorphism relates stay related, and leave the same trace.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, qsort

import numpy as np

from safemip.runtime.memory cimport allocate


cdef struct Vertex:
    int place, cell
    uint64_t total  # a hash of its edges into the splitting cell, or zero if it has none


cdef struct Cell:
    int length
    int touched  # so many of its last vertices have a total
    bint queued


cdef struct Ranked:
    uint64_t key
    int item


@cython.final
cdef class Partition:
    """The arrays are a `Graph`'s. No cell may have vertices of both sides."""

    cdef readonly double work  # in about nanoseconds
    cdef readonly int mark     # how many cells have been split off
    cdef int size, queue_size
    cdef tuple arrays
    cdef const int64_t* start
    cdef const int64_t* neighbour
    cdef const int64_t* label
    cdef Vertex* vertices
    cdef Cell* cells
    cdef Ranked* touched_cells
    cdef Ranked* ranking
    cdef int* order
    cdef int* queue
    cdef int* splits

    def __init__(self, start, neighbour, label, colour):
        self.arrays = tuple([np.ascontiguousarray(a, np.int64) for a in (start, neighbour, label)])
        self.start = <const int64_t*><size_t>self.arrays[0].ctypes.data
        self.neighbour = <const int64_t*><size_t>self.arrays[1].ctypes.data
        self.label = <const int64_t*><size_t>self.arrays[2].ctypes.data
        self.size = len(colour)
        self.vertices = <Vertex*>allocate(self.size, sizeof(Vertex))
        self.cells = <Cell*>allocate(self.size, sizeof(Cell))
        self.touched_cells = <Ranked*>allocate(self.size, sizeof(Ranked))
        self.ranking = <Ranked*>allocate(self.size, sizeof(Ranked))
        self.order = <int*>allocate(self.size, sizeof(int))
        self.queue = <int*>allocate(self.size, sizeof(int))
        self.splits = <int*>allocate(self.size, sizeof(int))
        cdef int v = 0
        for value in colour.tolist():
            self.order[v] = self.vertices[v].place = v
            self.vertices[v].total = value
            v += 1
        self.cells[0].length = self.cells[0].touched = self.size
        self._enqueue(0)
        self._split(0)
        self._refine()

    def __dealloc__(self):
        free(self.vertices)
        free(self.cells)
        free(self.touched_cells)
        free(self.ranking)
        free(self.order)
        free(self.queue)
        free(self.splits)

    def is_alone(self, int vertex):
        return self.cells[self.vertices[vertex].cell].length == 1

    def members(self, int vertex):
        """The vertices in the cell of this one."""
        cdef int p, cell = self.vertices[vertex].cell
        return [self.order[p] for p in range(cell, cell + self.cells[cell].length)]

    def isolate(self, int vertex):
        """Give a vertex a cell of its own, and refine. Returns a hash of all that then happened."""
        self._touch(vertex)
        self.vertices[vertex].total = 1
        cdef uint64_t trace = self._split(self.vertices[vertex].cell)
        return _scrambled(trace) + self._refine()

    def undo(self, int mark):
        """Merge the cells that have been split off since `mark` had this value."""
        cdef int p, cell, parent
        while self.mark > mark:
            self.mark -= 1
            cell = self.splits[self.mark]
            parent = self.vertices[self.order[cell - 1]].cell
            for p in range(cell, cell + self.cells[cell].length):
                self.vertices[self.order[p]].cell = parent
            self.cells[parent].length += self.cells[cell].length

    # Comparing with a partition that was the same at `mark`, and has left the same traces since

    def strays(self, Partition other not None, int mark):
        """The vertices whose cells differ, some of them twice."""
        cdef int k, p, v, cell
        cdef list strays = []
        for k in range(mark, self.mark):
            cell = self.splits[k]
            self.work += 10 * self.cells[cell].length
            for p in range(cell, cell + self.cells[cell].length):
                for v in (self.order[p], other.order[p]):
                    if self.vertices[v].cell != other.vertices[v].cell:
                        strays.append(v)
        self.work += 30 * len(strays)
        return strays

    def first_undecided(self, list vertices):
        """The first of these that shares its cell, or -1."""
        cdef int v
        for v in vertices:
            if self.cells[self.vertices[v].cell].length > 1:
                return v
        return -1

    def images(self, Partition other not None, list vertices):
        """For each of these, what `other` has in its place."""
        cdef int v
        return [other.order[self.vertices[v].place] for v in vertices]

    def partners(self, Partition other not None, int vertex, int count):
        """Some vertices in the cell of `other` that matches this one's, the likeliest first.

        The likeliest closes a cycle, so that the permutation moves little.
        """
        cdef int p, v = vertex, cell = self.vertices[vertex].cell
        cdef list partners = []
        for p in range(count):
            v = self.order[other.vertices[v].place]
            if other.vertices[v].cell == cell:
                partners.append(v)
                break
        for p in range(cell, cell + min(count, self.cells[cell].length)):
            if other.order[p] not in partners:
                partners.append(other.order[p])
        return partners

    # Refinement

    cdef uint64_t _refine(self) noexcept:
        cdef uint64_t weight, singles, trace = 0
        cdef int k, p, v, cell, splitter, count
        cdef int64_t edge, first, end
        while self.queue_size:
            self.queue_size -= 1
            splitter = self.queue[self.queue_size]
            self.cells[splitter].queued = False
            count = singles = 0
            for p in range(splitter, splitter + self.cells[splitter].length):
                first, end = self.start[self.order[p]], self.start[self.order[p] + 1]
                self.work += 20 + 6 * (end - first)
                for edge in range(first, end):
                    v, weight = self.neighbour[edge], _scrambled(self.label[edge])
                    cell = self.vertices[v].cell
                    if self.cells[cell].length == 1:
                        singles += weight * _scrambled(cell)
                        continue
                    if self.vertices[v].total == 0:
                        if self.cells[cell].touched == 0:
                            self.touched_cells[count] = Ranked(cell, cell)
                            count += 1
                        self._touch(v)
                    # The low bits count the edges, so a total never returns to zero.
                    self.vertices[v].total += (weight << 31) + 1
            trace = _scrambled(trace + singles)
            qsort(self.touched_cells, count, sizeof(Ranked), _by_key)
            for k in range(count):
                trace = _scrambled(trace + self._split(self.touched_cells[k].item))
        return trace

    cdef void _touch(self, int vertex) noexcept:
        cdef Vertex* touched = &self.vertices[vertex]
        cdef Cell* cell = &self.cells[touched.cell]
        cell.touched += 1
        cdef int place = touched.cell + cell.length - cell.touched
        self.order[touched.place] = self.order[place]
        self.vertices[self.order[place]].place = touched.place
        self.order[place], touched.place = vertex, place

    cdef uint64_t _split(self, int cell) noexcept:
        """Part the touched vertices from the others, and by their totals."""
        cdef int count = self.cells[cell].touched, end = cell + self.cells[cell].length
        cdef int k, v, first = end - count, part = cell, largest = cell
        cdef uint64_t trace = cell
        cdef bint is_mixed = False
        for k in range(count):
            v = self.order[first + k]
            self.ranking[k] = Ranked(self.vertices[v].total, v)
            is_mixed |= self.ranking[k].key != self.ranking[0].key
        if is_mixed:
            qsort(self.ranking, count, sizeof(Ranked), _by_key)
        self.work += 60 + count * (80 if is_mixed else 15)
        self.cells[cell].touched, self.cells[cell].length = 0, first - cell
        for k in range(count):
            if k == 0 or self.ranking[k].key != self.ranking[k - 1].key:
                part = first + k
                trace = _scrambled(trace + self.ranking[k].key) + part
                if part > cell:
                    self.cells[part].length = 0
                    self.splits[self.mark] = part
                    self.mark += 1
            v = self.order[first + k] = self.ranking[k].item
            self.vertices[v] = Vertex(first + k, part, 0)
            self.cells[part].length += 1
            if self.cells[part].length > self.cells[largest].length:
                largest = part
        # Sums into the largest part follow from those into the others and into the whole.
        if self.cells[cell].queued:
            largest = cell
        while cell < end:
            if cell != largest:
                self._enqueue(cell)
            cell += self.cells[cell].length
        return trace

    cdef void _enqueue(self, int cell) noexcept:
        self.cells[cell].queued = True
        self.queue[self.queue_size] = cell
        self.queue_size += 1


cdef inline uint64_t _scrambled(uint64_t value) noexcept:
    value = (value + 1) * 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 32)) * 0xD6E8FEB86659FD93ULL
    return value ^ (value >> 29)


cdef int _by_key(const void* a, const void* b) noexcept nogil:
    cdef const Ranked* left = <const Ranked*>a
    cdef const Ranked* right = <const Ranked*>b
    if left.key != right.key:
        return -1 if left.key < right.key else 1
    return left.item - right.item
