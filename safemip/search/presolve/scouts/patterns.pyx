# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Finds rows and columns that look alike. A line is a row or a column, as a dict of its entries."""

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from safemip.search.presolve.arithmetic cimport guess


def parallel_groups(list lines):
    """Groups of two or more lines that seem to be multiples of one another."""
    cdef dict firsts = {}, groups = {}
    cdef dict line
    for index, line in enumerate(lines):
        if line:
            first = firsts.setdefault(_fingerprint(line), index)
            if first != index:
                (<list>groups.setdefault(first, [first])).append(index)
    return list(groups.values())


cdef int64_t _fingerprint(dict line) except -1:
    """A hash of the entries, each divided by that with the least index."""
    cdef Py_ssize_t k, least = -1
    cdef double scale = 1, share
    cdef uint64_t bits, total = 0
    for k, entry in line.items():
        if least < 0 or k < least:
            least, scale = k, guess(entry)
    for k, entry in line.items():
        share = guess(entry) / scale
        memcpy(&bits, &share, sizeof(double))
        bits = (bits ^ (bits >> 32) ^ (k * 0x9E3779B97F4A7C15ULL)) * 0xD6E8FEB86659FD93ULL
        total += (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9ULL
    return total >> 4


def near_supersets(list rows, list cols, source):
    """The other rows that have all the columns of this one, or, if it has four, all but one.

    Also returns the work that this took.
    """
    cdef dict equation = rows[source], shortest = None, second = None, col
    cdef Py_ssize_t work = len(equation), allowed = len(equation) > 3, lacking
    cdef list found = []
    for j in equation:
        col = cols[j]
        if shortest is None or len(col) < len(shortest):
            shortest, second = col, shortest
        elif second is None or len(col) < len(second):
            second = col
    for i in shortest | second if allowed else shortest:
        lacking = 0
        if i != source and len(<dict>rows[i]) + allowed >= len(equation):
            for j in equation:
                work += 1
                lacking += j not in <dict>rows[i]
                if lacking > allowed:
                    break
            else:
                found.append(i)
    return found, work
