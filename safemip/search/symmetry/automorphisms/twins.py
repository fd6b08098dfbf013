"""Guesses at rows that are copies of one another, on columns that are otherwise identical."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, FloatLp, row_of_entries

Hashes = NDArray[np.uint64]
Twins = dict[int, list[int]]
"""The columns of each row, in orders that match."""

# Of the columns that would go. Sums of binaries have no cliques or clauses, so less does not pay.
_LEAST_SHARE = 0.5


def suspect_twins(lp: FloatLp, integer: list[bool]) -> list[Twins]:
    """Those with coefficients of 1 and -1 on integer columns, the largest first."""
    rows, lengths = row_of_entries(lp), np.diff(lp.start)
    is_unit = (np.abs(lp.value) == 1) & np.array(integer, bool)[lp.index]
    candidates = np.flatnonzero(np.bincount(rows, is_unit, len(lengths)) == lengths)
    if lengths[candidates].sum() < _LEAST_SHARE * len(integer):
        return []
    entries = _hashed(rows, lp.value)
    outside = _sums(lp.index, entries, len(integer))[lp.index] - (entries >> np.uint64(32))
    keys = _scrambled(outside + _hashed(lp.cost, lp.lower, lp.upper)[lp.index] + _hashed(lp.value))
    kinds = (_sums(rows, keys, len(lengths)) + _hashed(lp.lhs, lp.rhs))[candidates]
    _, kind, counts = np.unique(kinds, return_inverse=True, return_counts=True)
    if (lengths[candidates] * (1 - 1 / counts[kind])).sum() < _LEAST_SHARE * len(integer):
        return []
    groups: dict[int, Twins] = {}
    for k in np.flatnonzero(counts[kind] > 1).tolist():
        row = int(candidates[k])
        span = slice(lp.start[row], lp.start[row + 1])
        columns = lp.index[span][np.argsort(keys[span], kind="stable")]
        groups.setdefault(int(kind[k]), {})[row] = columns.tolist()
    return sorted(groups.values(), key=lambda twins: -sum(map(len, twins.values())))


def _hashed(*arrays: Doubles | NDArray[np.int32]) -> Hashes:
    hashes = np.zeros(len(arrays[0]), np.uint64)
    for array in arrays:
        hashes = _scrambled(hashes + (array + 0.0).view(np.uint64))
    return hashes


def _scrambled(values: Hashes) -> Hashes:
    values = (values ^ (values >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return (values ^ (values >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)


def _sums(places: NDArray[np.int32], hashes: Hashes, count: int) -> Hashes:
    """Of the upper halves, which doubles add up exactly."""
    return np.bincount(places, (hashes >> np.uint64(32)).astype(float), count).astype(np.uint64)
