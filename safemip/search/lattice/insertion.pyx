"""Improves an LLL-reduced basis by deep insertions (Schnorr and Euchner), in floating point."""

from libc.math cimport fabs, hypot, rint
from libc.stdint cimport int64_t

import numpy as np

cdef double PROGRESS = 0.99
cdef double LARGEST = 1 << 28  # of a factor and of an entry, so that their product fits


def insert_deeply(triangle, long long most_steps):
    """A unimodular matrix, for the basis whose vectors are the rows of a lower triangle."""
    cdef int count = len(triangle), k = 1, place
    vectors, transform = np.array(triangle, float, order="C"), np.eye(count, dtype=np.int64)
    cdef double* basis = <double*><size_t>vectors.ctypes.data
    cdef int64_t* rows = <int64_t*><size_t>transform.ctypes.data
    while k < count and most_steps > 0 and shorten(basis, rows, count, k):
        most_steps -= 1
        place = best_place(basis, count, k)
        if place == k:
            k += 1
        else:
            while k > place:
                swap_down(basis, rows, count, k)
                k -= 1
            k += 1
    return transform.tolist()


cdef bint shorten(double* basis, int64_t* rows, int count, int k) noexcept:
    """Subtract the earlier vectors from vector `k`. False if the numbers have grown too large."""
    cdef double factor
    cdef int i, j
    for j in range(k - 1, -1, -1):
        factor = rint(basis[k * count + j] / basis[j * count + j])
        if factor == 0:
            continue
        if not fabs(factor) < LARGEST:
            return False
        for i in range(count):
            if not fabs(rows[k * count + i] - factor * rows[j * count + i]) < LARGEST:
                return False
        for i in range(count):
            rows[k * count + i] -= <int64_t>factor * rows[j * count + i]
            basis[k * count + i] -= factor * basis[j * count + i]
    return True


cdef int best_place(const double* basis, int count, int k) noexcept:
    """The first place at which vector `k` would be shorter than the one that is there."""
    cdef double square = basis[k * count + k] * basis[k * count + k]
    cdef int j, place = k
    for j in range(k - 1, -1, -1):
        square += basis[k * count + j] * basis[k * count + j]
        if square < PROGRESS * basis[j * count + j] * basis[j * count + j]:
            place = j
    return place


cdef void swap_down(double* basis, int64_t* rows, int count, int k) noexcept:
    """Exchange vectors `k - 1` and `k`, and rotate the triangle back into shape."""
    cdef int i, low = (k - 1) * count, high = k * count
    for i in range(count):
        basis[low + i], basis[high + i] = basis[high + i], basis[low + i]
        rows[low + i], rows[high + i] = rows[high + i], rows[low + i]
    cdef double length = hypot(basis[low + k - 1], basis[low + k]), first, second
    cdef double cosine = basis[low + k - 1] / length, sine = basis[low + k] / length
    for i in range(k - 1, count):
        first, second = basis[i * count + k - 1], basis[i * count + k]
        basis[i * count + k - 1] = cosine * first + sine * second
        basis[i * count + k] = cosine * second - sine * first
    basis[low + k] = 0
