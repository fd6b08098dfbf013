"""The rule `imp` and its section, for the logic of a model that no exact big M can state.

An implication says that a variable has a given value, or else another is on one side of zero.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from safemip.verify.rationals import natural
from safemip.verify.relation import SENSES, Constraint
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected

if TYPE_CHECKING:
    from safemip.verify.assumptions import Basis
    from safemip.verify.context import Context


class Implication(NamedTuple):
    """Unless `x[variable]` is `value`, `sense * x[column]` is at least zero."""

    variable: int
    value: int
    column: int
    sense: int

    def allows(self, point: Constraint, vector: Constraint) -> bool:
        """Whether it is idle at `point`, or `vector` is on the right side of zero."""
        is_idle = point.coefs.get(self.variable, 0) == self.value * point.scale
        return is_idle or self.sense * vector.coefs.get(self.column, 0) >= 0


def read_implications(tokens: Tokens, variables: int) -> list[Implication]:
    tokens.expect("IMP")
    return [
        Implication(
            natural(tokens.word(), variables),
            natural(tokens.word(), 2),
            natural(tokens.word(), variables),
            SENSES[tokens.expect("G", "L")],
        )
        for _ in range(natural(tokens.word()))
    ]


def check_ray(implications: list[Implication], point: Constraint, ray: Constraint) -> None:
    """Each implication, which holds at `point`, must go on to hold in the same way."""
    for number, implication in enumerate(implications):
        if implication.variable in ray.coefs or not implication.allows(point, ray):
            raise Rejected(f"the ray leaves implication {number}")


def follow_implication(context: Context, stated: Constraint, text: str) -> Basis:
    """The arguments are an implication, and a constraint that rules out its variable's value."""
    implications, (number, cited) = context.program.implications, text.split()
    variable, value, column, sense = implications[natural(number, len(implications))]
    key = context.key(cited)
    premise = context.known[key]
    if premise.coefs.keys() - {variable} or premise.admits(premise.coefs.get(variable, 0) * value):
        raise Rejected(f"constraint {key} does not set off implication {number}")
    if not Constraint({column: 1}, sense, 0).dominates(stated):
        raise Rejected(f"it does not state what implication {number} gives")
    return [key]
