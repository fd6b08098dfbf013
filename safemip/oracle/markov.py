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
_OTHER_STATES = 0.2  # the share of states that may have no action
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
    # The sign of the entry by which a row holds back the objective. An equation may have either.
    pressure = np.sign(lp.cost.max(initial=0) or lp.cost.min(initial=0))
    sign = np.where(lp.lhs > -np.inf, pressure, -pressure) * (lp.lhs < lp.rhs)
    of_rows = _owners(entry_rows, lp.index, lp.value, sign[entry_rows], rows)
    supply = 1.0 if (lp.rhs[lp.rhs < np.inf] > 0).any() or (lp.lhs > 0).any() else -1.0
    of_cols = _owners(lp.index, entry_rows, lp.value, supply, cols)
    by_rows = bool(np.mean(of_rows < 0) <= np.mean(of_cols < 0))
    owners = of_rows if by_rows else of_cols
    actions = np.flatnonzero(owners >= 0)
    if len(actions) < (1 - _OTHER_LINES) * len(owners):
        return None
    owned, first = np.unique(owners[actions], return_index=True)
    if len(owned) < (1 - _OTHER_STATES) * (cols if by_rows else rows):
        return None
    policy = np.repeat(np.array([AT_LOWER, BASIC], np.int8), [cols, rows])
    policy[owned if by_rows else actions[first]] = BASIC
    policy[cols + (actions[first] if by_rows else owned)] = AT_LOWER
    if by_rows:
        states = np.concatenate([np.arange(cols), owners])
    else:
        states = np.concatenate([np.where(owners < 0, -1, cols + owners), cols + np.arange(rows)])
    return Process(states.astype(np.int32), by_rows, policy, len(owned) == len(actions))


def _owners(
    lines: Indices, places: Indices, values: Doubles, sign: Doubles | float, count: int
) -> Indices:
    """Where each line has an entry of that sign that outweighs the rest, which have the other."""
    sizes, negative = np.abs(values), np.signbit(values)
    halves = np.bincount(lines, sizes / 2, count)
    negatives, lengths = np.bincount(lines, negative, count), np.bincount(lines, minlength=count)
    alone = np.where(negative, negatives[lines], (lengths - negatives)[lines]) == 1
    heavy = alone & (sizes >= halves[lines] * (1 - _ROUNDING))
    owners = np.full(count, -1, np.int32)
    for chosen in (heavy & negative & (sign <= 0), heavy & ~negative & (sign >= 0)):
        owners[lines[chosen]] = places[chosen]
    has_chance = (~heavy & (owners[lines] >= 0)).any()
    return owners if has_chance else np.full(count, -1, np.int32)
