"""Guesses at rows that are copies of one another, on columns that are otherwise identical."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, FloatLp, Indices, row_of_entries

Hashes = NDArray[np.uint64]
Twins = dict[int, list[int]]
"""The columns of each row, in orders that match."""

# Of the columns that would go. Sums of binaries have no cliques or clauses, so less does not pay.
_LEAST_SHARE = 0.5


def may_have_twins(lengths: Indices, index: Indices, columns: int) -> bool:
    """A quick look at the pattern of the nonzeros alone, which settles most models."""
    own = np.repeat(_hashed(np.arange(len(lengths), dtype=np.int32)), lengths)
    outside = _sums(index, own, columns)[index] - (own >> np.uint64(32))
    rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    return _are_many(
        _sums(rows, _scrambled(outside + np.uint64(1)), len(lengths)), lengths, columns
    )


def suspect_twins(lp: FloatLp, integer: list[bool]) -> list[Twins]:
    """Those with coefficients of 1 and -1 on integer columns, the largest first."""
    rows, lengths = row_of_entries(lp), np.diff(lp.start)
    is_unit = (np.abs(lp.value) == 1) & np.array(integer, bool)[lp.index]
    candidates = np.flatnonzero(np.bincount(rows, is_unit, len(lengths)) == lengths)
    own = _hashed(rows, lp.value)
    outside = _sums(lp.index, own, len(integer))[lp.index] - (own >> np.uint64(32))
    keys = _scrambled(outside + _hashed(lp.cost, lp.lower, lp.upper)[lp.index] + _hashed(lp.value))
    kinds = (_sums(rows, keys, len(lengths)) + _hashed(lp.lhs, lp.rhs))[candidates]
    if not _are_many(kinds, lengths[candidates], len(integer)):
        return []
    groups: dict[int, Twins] = {}
    for row, kind in zip(candidates.tolist(), kinds.tolist(), strict=True):
        span = slice(lp.start[row], lp.start[row + 1])
        columns = lp.index[span][np.argsort(keys[span], kind="stable")]
        groups.setdefault(kind, {})[row] = columns.tolist()
    suspects = [twins for twins in groups.values() if len(twins) > 1]
    return sorted(suspects, key=lambda twins: -sum(map(len, twins.values())))


def _are_many(kinds: Hashes, lengths: Indices, columns: int) -> bool:
    """Whether the rows that repeat the kind of another have enough columns."""
    order = np.argsort(kinds)
    repeats = order[1:][kinds[order[1:]] == kinds[order[:-1]]]
    return bool(lengths[repeats].sum() >= _LEAST_SHARE * columns)


def _hashed(*arrays: Doubles | Indices) -> Hashes:
    hashes = np.ones(len(arrays[0]), np.uint64)
    for array in arrays:
        hashes = _scrambled(hashes + (array + 0.0).view(np.uint64))
    return hashes


def _scrambled(values: Hashes) -> Hashes:
    values = (values ^ (values >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return (values ^ (values >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)


def _sums(places: Indices, hashes: Hashes, count: int) -> Hashes:
    """Of the upper halves, which doubles add up exactly."""
    return np.bincount(places, (hashes >> np.uint64(32)).astype(float), count).astype(np.uint64)
