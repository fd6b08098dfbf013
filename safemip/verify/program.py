"""The problem as a certificate states it: the VAR, INT, OBJ and CON sections."""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter

from flint import fmpq

from safemip.verify.constraint import SENSES, Constraint
from safemip.verify.numerals import Number, multiple, natural, number, over_one_denominator, ratios
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, brief, unexpected


class Program:
    """Minimise `direction * objective'x` subject to `constraints`, with `integers` integral.

    The objective, a point and a ray are each held as the left side of a `Constraint`.
    """

    def __init__(self, tokens: Tokens) -> None:
        tokens.expect("VAR")
        self.names = tokens.take(natural(tokens.word()))
        self._columns = {str(j): j for j in range(len(self.names))}
        tokens.expect("INT")
        count = natural(tokens.word(), len(self.names) + 1)
        self.integers = set(self._to_columns(tokens.take(count)))
        tokens.expect("OBJ")
        self.direction = 1 if tokens.expect("min", "max") == "min" else -1
        self.objective = self.read_vector(tokens)
        tokens.expect("CON")
        count = natural(tokens.word())
        natural(tokens.word(), count + 1)  # how many are bounds, which get no special treatment
        self.labels: list[str] = []
        self.constraints: list[Constraint] = []
        for _ in range(count):
            words = (line := tokens.whole_line()).split()
            if len(words) != 6 or words[3] != "1" or words[0][0] == "%":  # Most are bounds.
                tokens.put_back(line)
                words = self.read_words(tokens)
            self.labels.append(words[0])
            self.constraints.append(self.parse(words[1:]))
        tokens.comments()

    def read_words(self, tokens: Tokens) -> list[str]:
        """The next constraint's label, and then its head: all from its sense to its last pair."""
        tokens.comments()
        _, sense, _, count = words = tokens.take(4)
        if sense not in SENSES:
            raise unexpected(sense, "the sense G, E or L")
        return words if count == "OBJ" else words + self._read_pairs(tokens, count)

    def _read_pairs(self, tokens: Tokens, count: str) -> list[str]:
        return tokens.take(2 * natural(count, len(self.names) + 1))

    def parse(self, words: list[str]) -> Constraint:
        """The constraint with this head."""
        sense, count = SENSES.get(words[0]), words[2]
        if sense is None:
            raise unexpected(words[0], "the sense G, E or L")
        if count == "1" and len(words) == 5 and words[4] == "1" and words[3] in self._columns:
            j = self._columns[words[3]]
            return Constraint({j: 1}, sense, multiple(words[1], 1), 1, j)
        if count == "OBJ" and len(words) == 3:
            return self.on_objective(sense, number(words[1]))
        if len(words) != 3 + 2 * natural(count, len(self.names) + 1):
            raise Rejected(f"it does not have {count} coefficients")
        columns = self._to_columns(words[3::2])
        (values, divisors), scale = ratios(words[4::2]), 1
        if divisors:
            values, scale = over_one_denominator(values, divisors)
        coefs = dict(zip(columns, values))  # noqa: B905
        if len(coefs) < len(columns):
            raise Rejected("a variable is listed twice")
        if not all(values):
            coefs = {j: a for j, a in coefs.items() if a}
        return Constraint(coefs, sense, multiple(words[1], scale), scale)

    def _to_columns(self, words: list[str]) -> Sequence[int]:
        try:
            return (
                itemgetter(*words)(self._columns) if len(words) > 1 else [self._columns[words[0]]]
            )
        except LookupError:
            return [natural(word, len(self.names)) for word in words]

    def on_objective(self, sense: int, value: Number) -> Constraint:
        scale = self.objective.scale
        return Constraint(self.objective.coefs, sense, value * scale, scale)

    def read_vector(self, tokens: Tokens) -> Constraint:
        count = tokens.word()
        return self.parse(["E", "0", count, *self._read_pairs(tokens, count)])

    def read_solution(self, tokens: Tokens) -> Constraint:
        """The next vector, which must be a feasible point."""
        point = self.read_vector(tokens)
        for j, value in point.coefs.items():
            if j in self.integers and point.as_written(value).denominator != 1:
                raise Rejected(f"the point is fractional in the integer {brief(self.names[j])}")
        # Any positive factor would do. This one spares sums of long fractions most of their gcds.
        factor = max((int(value.denominator) for value in point.coefs.values()), default=1)
        if factor != 1:
            times = fmpq(factor)
            point = Constraint(
                {j: times * a for j, a in point.coefs.items()}, 0, 0, factor * point.scale
            )
        scale = point.scale if factor == 1 else fmpq(point.scale)
        for label, row in zip(self.labels, self.constraints, strict=True):
            activity, rhs = row.dot(point), row.rhs * scale
            if activity != rhs and row.sense != (1 if activity > rhs else -1):
                raise Rejected(f"the point violates {brief(label)}")
        return point

    def is_integral(self, form: Constraint) -> bool:
        """Whether its left side is an integer at every point that is integral where it must be."""
        for j, a in form.coefs.items():
            if j not in self.integers or a.denominator != 1 or a.numerator % form.scale:
                return False
        return True
