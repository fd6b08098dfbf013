"""Recognises the LP of a Markov chain or decision process, whose bases are policies.

Each action is a line of the matrix with a one in its own state, less the probabilities of the next
states. The lines are rows if the columns are the states' values, and columns if they count visits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from safemip.bounds.float_lp import (
    AT_LOWER,
    BASIC,
    Doubles,
    FloatLp,
    Indices,
    Statuses,
    row_of_entries,
)

_OTHER_LINES = 0.02  # the share of lines that may be something else
_ROUNDING = 1e-9


@dataclass
class Process:
    states: Indices
    """For each variable, the variable of the state whose action it is, or -1."""
    by_rows: bool
    """Whether the actions are rows."""
    policy: Statuses
    """The basis that takes the first action of each state."""
    is_chain: bool
    """Whether no state has another."""


def recognise(lp: FloatLp) -> Process | None:
    """`None` for any other LP, and for a network, where nothing is left to chance."""
    cols, rows, entry_rows = len(lp.cost), len(lp.lhs), row_of_entries(lp)
    if not np.isfinite(lp.value).all():
        return None
    # The way in which each row holds back the objective, and in which it is to be filled.
    pressure = np.where(lp.lhs > -np.inf, 1.0, -1.0) * (1 if lp.cost.max(initial=0) > 0 else -1)
    owners = _owners(entry_rows, lp.index, lp.value, pressure[entry_rows], rows)
    if by_rows := owners is not None:
        states = np.concatenate([np.arange(cols), owners])
    else:
        supply = 1.0 if (lp.rhs[lp.rhs < np.inf] > 0).any() else -1.0
        owners = _owners(lp.index, entry_rows, lp.value, supply, cols)
        if owners is None:
            return None
        states = np.concatenate([np.where(owners < 0, -1, cols + owners), cols + np.arange(rows)])
    assert owners is not None
    owned, first = np.unique(owners, return_index=True)
    owned, first = owned[owned >= 0], first[owned >= 0]
    policy = np.repeat(np.array([AT_LOWER, BASIC], np.int8), [cols, rows])
    policy[owned if by_rows else first] = BASIC
    policy[cols + (first if by_rows else owned)] = AT_LOWER
    is_chain = len(owned) == np.count_nonzero(owners >= 0)
    return Process(states.astype(np.int32), by_rows, policy, bool(is_chain))


def _owners(
    lines: Indices, places: Indices, values: Doubles, sign: Doubles | float, count: int
) -> Indices | None:
    """Where each line has an entry that outweighs all its others, which have the other sign."""
    sizes, negative = np.abs(values), np.signbit(values)
    halves = np.bincount(lines, sizes / 2, count)
    negatives, lengths = np.bincount(lines, negative, count), np.bincount(lines, minlength=count)
    alone = np.where(negative, negatives[lines], (lengths - negatives)[lines]) == 1
    owning = alone & (sizes >= halves[lines] * (1 - _ROUNDING))
    owners = np.full(count, -1, np.int32)
    for chosen in (owning, owning & (values * sign > 0)):  # of two equal entries, `sign` decides
        owners[lines[chosen]] = places[chosen]
    has_chance = (~owning & (owners[lines] >= 0)).any()
    is_process = has_chance and np.count_nonzero(owners < 0) <= _OTHER_LINES * count
    return owners if is_process else None
