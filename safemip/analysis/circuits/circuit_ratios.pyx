"""The ratios between one column and all others in circuits that they share.

A tableau is a bipartite graph of basic and nonbasic columns. A shortest path between two columns
has no chord, so its fundamental circuits combine into one circuit through both ends, and the ratio
of the ends in that circuit is the product of the ratios along the path (Dadush, Huiberts, Natura
and Vegh).
"""

import numpy as np

from libc.math cimport INFINITY


cdef void* _data(array) except? NULL:
    return <void*><size_t>array.ctypes.data


cdef class CircuitGraph:
    """The edges out of `i` are `start[i]` to `start[i + 1]`. Weights are logarithms."""

    cdef readonly int size
    cdef object start, head, weight

    def __init__(self, start, head, weight):
        self.size = len(start) - 1
        self.start = np.ascontiguousarray(start, np.int32)
        self.head = np.ascontiguousarray(head, np.int32)
        self.weight = np.ascontiguousarray(weight, np.float64)

    def ratios_from(self, int source):
        """The heaviest shortest path to each node. Minus infinity in other components."""
        if not 0 <= source < self.size:
            raise IndexError("no such node")
        ratios, pending = np.full(self.size, -INFINITY), np.full(self.size, -INFINITY)
        order = np.empty(self.size + 1, np.int32)
        cdef int* start = <int*>_data(self.start)
        cdef int* head = <int*>_data(self.head)
        cdef double* weight = <double*>_data(self.weight)
        cdef double* final = <double*>_data(ratios)
        cdef double* best = <double*>_data(pending)  # infinity once the node's level is done
        cdef int* queue = <int*>_data(order)
        cdef int first = 0, last = 1, level_end, node, k, other
        cdef double here, old, offered
        queue[0], best[source] = source, 0
        while first < last:
            level_end = last
            for k in range(first, level_end):
                final[queue[k]], best[queue[k]] = best[queue[k]], INFINITY
            if last == self.size:
                break
            for node in queue[first:level_end]:
                here = final[node]
                for k in range(start[node], start[node + 1]):
                    other = head[k]
                    old, offered = best[other], here + weight[k]
                    best[other] = offered if offered > old else old
                    if old == -INFINITY:
                        queue[last] = other
                        last += 1
            first = level_end
        return ratios
