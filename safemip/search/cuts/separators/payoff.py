"""When cuts in the tree are worth their time.

A subtree doubles with each typical gain of a split that its bound lacks. So cuts that gain that
much halve it, and they are set against the share by which they make each of its LPs larger.
"""

from __future__ import annotations

import math

_FIRST_WAIT = 1e8
# Of the search's work, while cuts always pay and while they never do.
_SHARE = 0.3
_LEAST_SHARE = 0.01
# These count typical gains of a split.
_GAIN_PER_GROWTH = 2
_LEAST_GAIN = 0.1
_LEAST_ROOM = 3
# For each node, on average, to change the rows of the LP whenever the search jumps.
_WORK_TO_SWITCH = 8e4


class Payoff:
    def __init__(self) -> None:
        self.due = _FIRST_WAIT
        """The work of the search from which on it may cut again."""
        self._splits = 0
        self._split_gain = 0.0
        self._luck = 0.5
        self._now = self._room = 0.0

    def note_split(self, gain: float) -> None:
        """A child's LP was this much above its parent's."""
        if 0 <= gain < math.inf:
            self._splits += 1
            self._split_gain += (gain - self._split_gain) / min(self._splits, 500)

    def is_promising(self, now: float, room: float) -> bool:
        """For a node whose bound is this far below the cutoff."""
        self._now, self._room = now, room
        return self._splits > 10 and room > _LEAST_ROOM * self._split_gain

    def is_worth_a_round(self, last_gain: float) -> bool:
        return last_gain > 3 * _LEAST_GAIN * self._split_gain + 1e-9

    def note(self, gain: float, growth: float, work: float) -> bool:
        """Whether to keep cuts that moved the bound so far, and grew the LP by this share."""
        halvings = min(gain, self._room) / (self._split_gain + 1e-9)
        growth += _WORK_TO_SWITCH * self._splits / (self._now + 1)
        pays = gain == math.inf or halvings > _LEAST_GAIN + _GAIN_PER_GROWTH * growth
        self._luck += 0.1 * (pays * min(halvings, 1) - self._luck)
        self.due = self._now + work + work / (_LEAST_SHARE + _SHARE * self._luck)
        return pays
