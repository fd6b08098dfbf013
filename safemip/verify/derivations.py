"""The rules of inference of the DER section.

The invariant: a constraint holds at every feasible point that meets its assumptions and is strictly
better than the best solution in the certificate.
"""

from __future__ import annotations

from collections import defaultdict

from flint import fmpq

from safemip.verify.program import Constraint, Program, Vector
from safemip.verify.tokens import Number, Tokens, brief, natural, numbers, unexpected
from safemip.verify.verification import Rejected


class Derivations:
    """Checks derived constraints in order, and forgets each after its stated last use."""

    def __init__(self, tokens: Tokens, program: Program, best: Number | None) -> None:
        self._tokens = tokens
        self._program = program
        self._best = best
        # Keyed by the index as it is written, which saves converting most of them.
        self._known = {str(k): constraint for k, constraint in enumerate(program.constraints)}
        self._index = len(program.constraints)
        self._expiring: defaultdict[int, list[str]] = defaultdict(list)

    def check_next(self) -> Constraint:
        """Read one derivation, and return its constraint with the assumptions that it carries."""
        label, stated = self._program.read_constraint()
        key = str(self._index)
        try:
            stated.assumptions = self._check_reason(stated)
            closing, last_use = self._tokens.take(2)
            if closing != "}":
                raise unexpected(closing, "}")
            self._tokens.skip_at_line_end("global")  # Exact SCIP's note to viprcomp.
            if last_use != "-1":
                self._expiring[max(natural(last_use), self._index)].append(key)
        except Rejected as rejection:
            raise Rejected(f"{brief(label)}: {rejection}") from None
        self._known[key] = stated
        for expired in self._expiring.pop(self._index, ()):
            del self._known[expired]
        self._index += 1
        return stated

    def _check_reason(self, stated: Constraint) -> frozenset[int]:
        opening, rule = self._tokens.take(2)
        if opening != "{":
            raise unexpected(opening, "{")
        if rule in ("lin", "rnd"):
            derived = self._combine() if rule == "lin" else self._round(self._combine())
            if not derived.dominates(stated):
                raise Rejected(self._shortfall(derived, stated))
            return derived.assumptions
        if rule == "asm":
            return frozenset([self._index])
        if rule == "uns":
            return self._unsplit(stated)
        if rule == "sol":
            self._check_cutoff(stated)
            return frozenset()
        raise unexpected(rule, "lin, rnd, asm, uns or sol")

    def _look_up(self, word: str) -> Constraint:
        index = natural(word, self._index)
        if str(index) not in self._known:
            raise Rejected(f"it cites constraint {index} after that one's last use")
        return self._known[str(index)]

    def _combine(self) -> Constraint:
        (count,) = self._tokens.take(1)
        if count in ("weak", "incomplete"):
            raise Rejected(f"the certificate is incomplete (`lin {count}`): run viprcomp on it")
        words = self._tokens.take(2 * natural(count, self._index + 1))
        try:
            premises = list(map(self._known.__getitem__, words[::2]))
        except KeyError:
            premises = list(map(self._look_up, words[::2]))
        if len(set(premises)) < len(premises):
            raise Rejected("a constraint is listed twice")
        coefs: Vector = {}
        rhs: Number = 0
        senses = set()
        assumptions: frozenset[int] = frozenset()
        for premise, multiplier in zip(premises, numbers(words[1::2]), strict=True):
            if premise.assumptions and not premise.assumptions <= assumptions:
                assumptions = (
                    assumptions | premise.assumptions if assumptions else premise.assumptions
                )
            if not multiplier:
                continue
            senses.add(premise.sense if multiplier.numerator > 0 else -premise.sense)
            if premise.rhs:
                rhs += multiplier * premise.rhs
            for j, a in premise.coefs.items():
                if j not in coefs:
                    coefs[j] = multiplier * a
                elif total := coefs[j] + multiplier * a:
                    coefs[j] = total
                else:
                    del coefs[j]
        if 1 in senses and -1 in senses:
            raise Rejected("the signs of its multipliers add inequalities of opposite senses")
        return Constraint(coefs, sum(senses), rhs, assumptions)

    def _round(self, derived: Constraint) -> Constraint:
        if not self._program.is_integral(derived.coefs):
            raise Rejected("it rounds over a continuous variable or a fractional coefficient")
        if derived.sense:
            rhs = fmpq(derived.rhs)
            derived.rhs = fmpq(rhs.ceil() if derived.sense > 0 else rhs.floor())
        return derived

    def _unsplit(self, stated: Constraint) -> frozenset[int]:
        words = self._tokens.take(4)
        first, first_side, second, second_side = map(self._look_up, words)
        down, up = (first_side, second_side) if first_side.sense < 0 else (second_side, first_side)
        if (down.sense, up.sense) != (-1, 1) or down.coefs != up.coefs or down.rhs + 1 != up.rhs:
            raise Rejected("the sides of its split are not a'x <= b and a'x >= b + 1")
        if down.rhs.denominator != 1 or not self._program.is_integral(down.coefs):
            raise Rejected("it splits on a form or at a value that is not integral")
        for branch in (first, second):
            if not branch.dominates(stated):
                raise Rejected(f"in one branch, {self._shortfall(branch, stated)}")
        return (first.assumptions - {int(words[1])}) | (second.assumptions - {int(words[3])})

    def _check_cutoff(self, stated: Constraint) -> None:
        program = self._program
        if self._best is None:
            raise Rejected("it cites a solution, and the certificate has none")
        if stated.coefs != program.objective or stated.sense != -program.direction:
            raise Rejected("a solution gives only a cutoff on the objective")
        step = 1 if program.is_integral(program.objective) else 0  # the least improvement
        if not stated.admits(self._best - program.direction * step):
            raise Rejected(f"its cutoff is better than the best solution, {brief(self._best)}")

    def _shortfall(self, derived: Constraint, stated: Constraint) -> str:
        for j in sorted(derived.coefs.keys() | stated.coefs.keys()):
            found, wanted = derived.coefs.get(j, 0), stated.coefs.get(j, 0)
            if found != wanted:
                name = brief(self._program.names[j])
                return (
                    f"its reason gives {name} the coefficient {brief(found)}, not {brief(wanted)}"
                )
        sides = [f"{('=', '>=', '<=')[c.sense]} {brief(c.rhs)}" for c in (derived, stated)]
        return f"its reason gives {sides[0]}, which does not imply {sides[1]}"
