"""The problem as a certificate states it: the VAR, INT, OBJ and CON sections."""

from __future__ import annotations

import re

from flint import fmpq

from safemip.verify.conditional import Implication
from safemip.verify.rationals import Number, multiple, natural, number, over_one_denominator, pairs
from safemip.verify.relation import SENSES, Constraint
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, brief, unexpected

_BOUND = re.compile(r"([^\s%]\S*) ([GEL]) (\S+) 1 (\S+) 1\n")  # Most constraints are such lines.


class Program:
    """Minimise `direction * objective'x` subject to `constraints`, with `integers` integral.

    The objective, a point and a ray are each held as the left side of a `Constraint`.
    """

    def __init__(self, tokens: Tokens) -> None:
        tokens.expect("VAR")
        self.names = tokens.take(natural(tokens.word()))
        tokens.expect("INT")
        count = natural(tokens.word(), len(self.names) + 1)
        self.integers = {natural(word, len(self.names)) for word in tokens.take(count)}
        tokens.expect("OBJ")
        self.direction = 1 if tokens.expect("min", "max") == "min" else -1
        self.objective = self.read_vector(tokens)
        tokens.expect("CON")
        count = natural(tokens.word())
        natural(tokens.word(), count + 1)  # how many are bounds, which get no special treatment
        self.witnesses: dict[str, dict[int, int]] = {}
        """By name, the symmetries that `orbits` has checked. VIPR has none."""
        self.implications: list[Implication] = []
        """What a feasible point must meet besides. VIPR has none."""
        self.labels: list[str] = []
        self.constraints: list[Constraint] = []
        for _ in range(count):
            if match := _BOUND.fullmatch(line := tokens.whole_line()):
                label, sense, rhs, column = match.groups()
                j = natural(column, len(self.names))
                constraint = Constraint({j: 1}, SENSES[sense], number(rhs), 1, j)
            else:
                tokens.put_back(line)
                label, head = self.read_head(tokens)
                constraint = self.parse(head)
            self.labels.append(label)
            self.constraints.append(constraint)
        tokens.comments()

    def read_head(self, tokens: Tokens) -> tuple[str, str]:
        """The next constraint's label, and the text from its sense to its last coefficient."""
        tokens.comments()
        label, sense, rhs, count = tokens.take(4)
        if sense not in SENSES:
            raise unexpected(sense, "the sense G, E or L")
        return label, f"{sense} {rhs} {count if count == 'OBJ' else self._pairs(tokens, count)}"

    def _pairs(self, tokens: Tokens, count: str) -> str:
        return " ".join([count, *tokens.take(2 * natural(count, len(self.names) + 1))])

    def parse(self, head: str) -> Constraint:
        sense, rhs, form = head.split(maxsplit=2)
        if form.rstrip() == "OBJ":
            return self.on_objective(SENSES[sense], number(rhs))
        (columns, values, divisors), scale = pairs(form), 1
        if columns and not 0 <= min(columns) <= max(columns) < len(self.names):
            columns = [
                natural(word, len(self.names)) for word in form.split()[1::2]
            ]  # It says why.
        if divisors:
            values, scale = over_one_denominator(values, divisors)
        coefs = dict(zip(columns, values))  # noqa: B905
        if len(coefs) < len(columns):
            raise Rejected("a variable is listed twice")
        if not all(values):
            coefs = {j: a for j, a in coefs.items() if a}
        unit = columns[0] if values == [1] else None
        return Constraint(coefs, SENSES[sense], multiple(rhs, scale), scale, unit)

    def on_objective(self, sense: int, value: Number) -> Constraint:
        scale = self.objective.scale
        return Constraint(self.objective.coefs, sense, value * scale, scale)

    def read_vector(self, tokens: Tokens) -> Constraint:
        return self.parse(f"E 0 {self._pairs(tokens, tokens.word())}")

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
        for place, implication in enumerate(self.implications):
            if not implication.allows(point, point):
                raise Rejected(f"the point violates implication {place}")
        return point

    def is_integral(self, form: Constraint) -> bool:
        """Whether its left side is an integer at every point that is integral where it must be."""
        for j, a in form.coefs.items():
            if j not in self.integers or a.denominator != 1 or a.numerator % form.scale:
                return False
        return True
