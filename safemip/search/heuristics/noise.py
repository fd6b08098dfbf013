"""Seeded random numbers, without the import of `numpy.random`, which outlasts a small solve."""

from __future__ import annotations

from random import Random

import numpy as np

from safemip.bounds.float_lp import Doubles


class Noise:
    def __init__(self, seed: int = 0) -> None:
        self._source = Random(seed)

    def random(self, count: int) -> Doubles:
        """`count` numbers, uniform between 0 and 1."""
        return np.frombuffer(self._source.randbytes(4 * count), "<u4") / 2.0**32
