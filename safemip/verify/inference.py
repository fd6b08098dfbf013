"""The rules of inference of the DER section.

The invariant: a constraint holds at every feasible point that meets its assumptions and is strictly
better than the best solution in the certificate.

A rule sees only what its premises state, and never their assumptions, so lines can be checked in
any order. It returns the `Basis` from which `assumptions` works out those of its own line.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from safemip.verify.assumptions import Basis
from safemip.verify.conditional import follow_implication
from safemip.verify.context import Context
from safemip.verify.orbits import bound_image, read_arguments
from safemip.verify.rationals import natural
from safemip.verify.relation import Constraint
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, brief


class Rule(NamedTuple):
    read: Callable[[Tokens, int], list[str]]
    """Takes the words between the rule's name and `}`, given the index of the line."""
    check: Callable[[Context, Constraint, str], Basis]
    """Raises `Rejected` unless the stated constraint follows, given those words as one text."""


def _read_pairs(tokens: Tokens, index: int) -> list[str]:
    count = tokens.word()
    if count in ("weak", "incomplete"):
        raise Rejected(f"the certificate is incomplete (`lin {count}`): run viprcomp on it")
    return [count, *tokens.take(2 * natural(count, index + 1))]


def _combine(context: Context, stated: Constraint, text: str) -> Basis:
    derived, premises = context.combine(text)
    if not derived.dominates(stated):
        raise Rejected(shortfall(context, derived, stated))
    return premises


def _round(context: Context, stated: Constraint, text: str) -> Basis:
    derived, premises = context.combine(text)
    if not context.program.is_integral(derived):
        raise Rejected("it rounds over a continuous variable or a fractional coefficient")
    if sense := derived.sense:  # A `<=` side goes down to a whole number, and a `>=` side up.
        rhs, scale = derived.rhs, derived.scale
        floor = int((-sense * rhs.numerator) // (rhs.denominator * scale))
        derived = Constraint(derived.coefs, sense, -sense * floor * scale, scale)
    if not derived.dominates(stated):
        raise Rejected(shortfall(context, derived, stated))
    return premises


def _assume(context: Context, stated: Constraint, text: str) -> Basis:
    return None


def _unsplit(context: Context, stated: Constraint, text: str) -> Basis:
    keys = tuple(map(context.key, text.split()))
    first, first_side, second, second_side = map(context.known.__getitem__, keys)
    down, up = (first_side, second_side) if first_side.sense < 0 else (second_side, first_side)
    adjacent = (down.rhs + down.scale) * up.scale == up.rhs * down.scale
    if (down.sense, up.sense) != (-1, 1) or not down.has_form_of(up) or not adjacent:
        raise Rejected("the sides of its split are not a'x <= b and a'x >= b + 1")
    whole = down.rhs.denominator == 1 and down.rhs.numerator % down.scale == 0
    if not whole or not context.program.is_integral(down):
        raise Rejected("it splits on a form or at a value that is not integral")
    for branch in (first, second):
        if not branch.dominates(stated):
            raise Rejected(f"in one branch, {shortfall(context, branch, stated)}")
    return keys


def _cut_off(context: Context, stated: Constraint, text: str) -> Basis:
    program, best = context.program, context.best
    if best is None:
        raise Rejected("it cites a solution, and the certificate has none")
    if not stated.has_form_of(program.objective) or stated.sense != -program.direction:
        raise Rejected("a solution gives only a cutoff on the objective")
    step = 1 if program.is_integral(program.objective) else 0  # the least improvement
    if not stated.admits((best - program.direction * step) * stated.scale):
        raise Rejected(f"its cutoff is better than the best solution, {brief(best)}")
    return []


def shortfall(context: Context, derived: Constraint, stated: Constraint) -> str:
    """Why `derived` does not dominate `stated`."""
    both = derived, stated
    for j in sorted(derived.coefs.keys() | stated.coefs.keys()):
        found, wanted = (c.as_written(c.coefs.get(j, 0)) for c in both)
        if found != wanted:
            name = brief(context.program.names[j])
            return f"its reason gives {name} the coefficient {brief(found)}, not {brief(wanted)}"
    sides = [f"{('=', '>=', '<=')[c.sense]} {brief(c.as_written(c.rhs))}" for c in both]
    return f"its reason gives {sides[0]}, which does not imply {sides[1]}"


RULES = {
    "lin": Rule(_read_pairs, _combine),
    "rnd": Rule(_read_pairs, _round),
    "asm": Rule(lambda tokens, index: [], _assume),
    "uns": Rule(lambda tokens, index: tokens.take(4), _unsplit),
    "sol": Rule(lambda tokens, index: [], _cut_off),
    "sym": Rule(read_arguments, bound_image),
    "imp": Rule(lambda tokens, index: tokens.take(2), follow_implication),
}
