"""Keeps two tables of pseudocosts in step, so that strong branching is not done twice."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles

News = tuple[NDArray[np.intp], Doubles]
"""Some columns, and what has been added to the sums in their rows."""


class HistoryExchange:
    """One side's view of what the other side knows, which starts as `known`."""

    def __init__(self, table: Doubles, known: Doubles) -> None:
        # The last entry of a row, its blame for conflicts, has a scale of its own in each process.
        self._sums = table[:, :-1]
        self._known = known[:, :-1].copy()

    def news(self) -> News:
        """What the other side has yet to hear. It counts as heard from now on."""
        columns = np.flatnonzero((self._sums != self._known).any(axis=1))
        added = self._sums[columns] - self._known[columns]
        self._known[columns] = self._sums[columns]
        return columns, added

    def hear(self, news: News) -> None:
        columns, added = news
        self._sums[columns] += added
        self._known[columns] += added
