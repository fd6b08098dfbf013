"""A linear constraint, kept over one denominator so that most arithmetic on it is on integers."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from safemip.verify.rationals import Number

Vector = dict[int, Number]  # without zeros

SENSES = {"G": 1, "E": 0, "L": -1}


@dataclass(slots=True, eq=False)
class Constraint:
    """`coefs'x` is at least, equal to or at most `rhs` as `sense` is 1, 0 or -1.

    The numbers as written are these over the positive `scale`, which need not be the least.
    Lines that state the same constraint share one object, so none is ever changed.
    """

    coefs: Vector
    sense: int
    rhs: Number
    scale: int = 1
    unit: int | None = None
    """If set, `coefs` is `{unit: 1}`."""

    def admits(self, activity: Number) -> bool:
        """Whether it holds where `coefs'x` is `activity`."""
        return activity == self.rhs or self.sense == (1 if activity > self.rhs else -1)

    def is_absurd(self) -> bool:
        return not self.coefs and not self.admits(0)

    def has_form_of(self, other: Constraint) -> bool:
        """Whether the two left sides are the same as written."""
        if self.scale == other.scale:
            return self.coefs == other.coefs
        for j, a in self.coefs.items():
            if a * other.scale != other.coefs.get(j, 0) * self.scale:
                return False
        return len(self.coefs) == len(other.coefs)

    def dominates(self, other: Constraint) -> bool:
        """Whether it is absurd, or is `other` with a right side at least as strong."""
        mine, wanted = self.rhs, other.rhs
        if self.scale == other.scale:
            same = self.coefs == other.coefs
        else:
            same, mine, wanted = self.has_form_of(other), mine * other.scale, wanted * self.scale
        strong = mine == wanted or other.sense == (1 if mine > wanted else -1)
        return (same and strong and self.sense in (other.sense, 0)) or self.is_absurd()

    def as_written(self, value: Number) -> fmpq:
        """One of its numbers, with the scale undone."""
        return fmpq(value) / self.scale

    def dot(self, other: Constraint) -> Number:
        """The product of the two `coefs`."""
        mine, theirs = self.coefs, other.coefs
        if self.unit is not None:
            return theirs.get(self.unit, 0)
        return sum([mine[j] * theirs[j] for j in mine.keys() & theirs.keys()])
