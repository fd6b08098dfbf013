"""The problem as a certificate states it: the VAR, INT, OBJ and CON sections."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from safemip.verify.tokens import Number, Tokens, brief, natural, number, numbers, unexpected
from safemip.verify.verification import Rejected

Vector = dict[int, Number]  # without zeros

SENSES = {"G": 1, "E": 0, "L": -1}


@dataclass(slots=True, eq=False)
class Constraint:
    """`coefs'x` is at least, equal to or at most `rhs` as `sense` is 1, 0 or -1."""

    coefs: Vector
    sense: int
    rhs: Number
    assumptions: frozenset[int] = frozenset()

    def admits(self, activity: Number) -> bool:
        """Whether it holds where `coefs'x` is `activity`."""
        return activity == self.rhs or self.sense == (1 if activity > self.rhs else -1)

    def is_absurd(self) -> bool:
        return not self.coefs and not self.admits(0)

    def dominates(self, other: Constraint) -> bool:
        """Whether it is absurd, or is `other` with a right side at least as strong."""
        same = self.coefs == other.coefs and self.sense in (0, other.sense)
        return (same and other.admits(self.rhs)) or self.is_absurd()


class Program:
    """Minimise `direction * objective'x` subject to `constraints`, with `integers` integral."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        tokens.expect("VAR")
        self.names = tokens.take(natural(tokens.word()))
        self._columns = {str(j): j for j in range(len(self.names))}
        tokens.expect("INT")
        count = natural(tokens.word(), len(self.names) + 1)
        self.integers = {natural(word, len(self.names)) for word in tokens.take(count)}
        tokens.expect("OBJ")
        self.direction = 1 if tokens.expect("min", "max") == "min" else -1
        self.objective = self.read_vector(tokens.word())
        tokens.expect("CON")
        count = natural(tokens.word())
        natural(tokens.word(), count + 1)  # how many are bounds, which get no special treatment
        self.labels: list[str] = []
        self.constraints: list[Constraint] = []
        for _ in range(count):
            label, constraint = self.read_constraint()
            self.labels.append(label)
            self.constraints.append(constraint)
        tokens.comments()

    def read_vector(self, count: str) -> Vector:
        words = self._tokens.take(2 * natural(count, len(self.names) + 1))
        try:
            columns = list(map(self._columns.__getitem__, words[::2]))
        except KeyError:
            columns = [natural(word, len(self.names)) for word in words[::2]]
        values = numbers(words[1::2])
        vector = dict(zip(columns, values, strict=True))
        if len(vector) < len(columns):
            raise Rejected("a variable is listed twice")
        return vector if all(values) else {j: a for j, a in vector.items() if a}

    def read_constraint(self) -> tuple[str, Constraint]:
        self._tokens.comments()
        label, sense, rhs, count = self._tokens.take(4)
        if sense not in SENSES:
            raise unexpected(sense, "the sense G, E or L")
        coefs = self.objective if count == "OBJ" else self.read_vector(count)
        return label, Constraint(coefs, SENSES[sense], number(rhs))

    def read_solution(self) -> Vector:
        """The next vector, which must be a feasible point."""
        point = self.read_vector(self._tokens.word())
        for j, value in point.items():
            if j in self.integers and value.denominator != 1:
                raise Rejected(f"the point is fractional in the integer {brief(self.names[j])}")
        # Any positive scale would do. This one spares the sums most of their gcds.
        scale = fmpq(max((value.denominator for value in point.values()), default=1))
        scaled: Vector = {j: scale * value for j, value in point.items()}
        for label, row in zip(self.labels, self.constraints, strict=True):
            if not Constraint(row.coefs, row.sense, scale * row.rhs).admits(dot(row.coefs, scaled)):
                raise Rejected(f"the point violates {brief(label)}")
        return point

    def is_integral(self, coefs: Vector) -> bool:
        """Whether `coefs'x` is an integer at every point that is integral where it must be."""
        return all(j in self.integers and a.denominator == 1 for j, a in coefs.items())


def dot(coefs: Vector, point: Vector) -> Number:
    return sum(a * point[j] for j, a in coefs.items() if j in point)
