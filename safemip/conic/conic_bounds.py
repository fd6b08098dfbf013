"""The enclosure of a conic program's optimum. All that it states has passed `verify.conic`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from safemip.analysis.enclosure import Enclosure
from safemip.analysis.figures import Range
from safemip.conic.exactness.conic_writer import write_certificate
from safemip.formats.source import Warn
from safemip.model.errors import ModelError, SafeMIPError
from safemip.model.float_state import standard_floats
from safemip.model.scalars import public, public_or_none
from safemip.runtime.budget import Budget, LimitReached
from safemip.runtime.files import StrPath
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.evidence import Evidence, Role

_LIBRARIES = ("scipy", "clarabel", "qics", "numba")
_SIMPLE = 10**6
"""An end with a smaller denominator is not rounded."""
_NO_EXACT_POINT = "has approximate solutions, but none could be made exactly feasible"
_WIDE = Fraction(1, 10**4)
_END_DIGITS = 16
_POINT_DIGITS = 40


@dataclass
class ConicEnclosure(Enclosure):
    notes: list[str] = field(default_factory=list)
    """What may surprise about two finite ends."""
    _evidence: Evidence | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"notes": self.notes}

    @cached_property
    def point(self) -> dict[str, Range] | None:
        if self._evidence is None or (witness := self._evidence.witnesses.get(Role.POINT)) is None:
            return None
        x, scale, play = witness.numerators, witness.denominator, witness.play
        moves = [0] * len(x) if play is None else play.box(len(x))
        return {
            name: (
                public(_outwards(v - move * scale, scale, upper=False)),
                public(_outwards(v + move * scale, scale, upper=True)),
            )
            for name, v, move in zip(self._evidence.program.names, x, moves, strict=False)
            if name
        }

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"point": self.point, "_evidence": None}


class Inquest:
    """The search for evidence on one program. `enclosure` may be asked for at any moment."""

    def __init__(self, program: ConicProgram, radius: fmpq) -> None:
        if radius < 0:
            raise ModelError("the radius must be zero or more")
        self.evidence = Evidence(program, radius)
        self._obstacles: dict[Role, str] = {}
        self._stopped: list[str] = []
        self._estimate: float | None = None

    @standard_floats()
    def run(self, budget: Budget) -> None:
        try:
            from safemip.conic.guessing.evidence_search import EvidenceSearch

            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                search = EvidenceSearch(self.evidence, budget)
                search.run()
            self._obstacles = {role: goal.obstacle for role, goal in search.goals.items()}
            self._estimate = search.goals[Role.POINT].estimate
        except LimitReached as limit:
            self._stopped = [f"stopped early: {limit.status}"]
        except ImportError as error:
            if (error.name or "").partition(".")[0] not in _LIBRARIES:
                raise
            advice = "pip install 'safemip[conic]'"
            raise SafeMIPError(f"this conic model needs {error.name}: {advice}") from error

    def enclosure(self) -> Enclosure:
        evidence = self.evidence
        lower, upper = map(public_or_none, self._ends())
        reasons = self._stopped or self._reasons()
        status = "unknown" if self._stopped else evidence.status
        relaxation = evidence.program.relaxation
        found = ConicEnclosure(status, lower, upper, reasons, "conic", relaxation)
        found._evidence, found.notes = evidence, list(self._notes(found))
        return found

    def certify(self, path: StrPath, warn: Warn) -> None:
        if self.evidence.status == "unknown" and self._ends() == (None, None):
            warn("no certificate was written, as nothing was proven; an older file stays")
        else:
            write_certificate(path, self.evidence, *self._ends())

    def _ends(self) -> tuple[fmpq | None, fmpq | None]:
        if self.evidence.status in ("infeasible", "unbounded"):
            return None, None
        lower, upper = self.evidence.ends
        if lower == upper:
            return lower, upper
        digits = _END_DIGITS
        if lower is not None and upper is not None:
            share = max(abs(lower), abs(upper)) / (upper - lower)
            digits = max(digits, share.floor().bit_length() * 3 // 10 + 5)
        return _end(lower, False, digits), _end(upper, True, digits)

    def _reasons(self) -> list[str]:
        evidence = self.evidence
        subject = "relaxation" if evidence.program.relaxation else "model"
        if evidence.status in ("infeasible", "unbounded"):
            return [
                f"{'every' if evidence.radius else 'the'} {subject} is proven {evidence.status}"
            ]
        ends = ("lower", "upper")[:: evidence.program.direction]
        wanted = {Role.DUAL_POINT: (ends[0], "dual"), Role.POINT: (ends[1], subject)}
        proven = {Role.DUAL_POINT: "is proven infeasible"} if Role.RAY in evidence.values else {}
        obstacles = self._obstacles | proven
        return [
            f"no {end} bound: the {whose} {obstacles.get(role) or _NO_EXACT_POINT}"
            for role, (end, whose) in wanted.items()
            if role not in evidence.values
        ]

    def _notes(self, found: Enclosure) -> Iterator[str]:
        lower, upper, guess = found.lower, found.upper, self._estimate
        if found.status != "bounded" or self.evidence.radius or lower is None or upper is None:
            return
        if (found.relative_width or 0) > _WIDE:
            yield (
                "no better points were found: the optimum may differ from the dual's, "
                "be irrational on a face, or hang on more digits than were tried"
            )
        if guess is not None and math.isfinite(guess):
            room = _WIDE * max(abs(lower), abs(upper), Fraction(1))
            if not lower - room <= Fraction(guess) <= upper + room:
                yield (
                    f"a floating-point solver finds about {guess:.6g}; these bounds are for the "
                    "data exactly as written, and may hang on their last digits"
                )


def _end(value: fmpq | None, upper: bool, digits: int) -> fmpq | None:
    if value is None or value.q < _SIMPLE:
        return value
    return _outwards(value, 1, upper, digits)


def _outwards(above: fmpq, below: fmpz | int, upper: bool, digits: int = _POINT_DIGITS) -> fmpq:
    """A decimal of about so many digits on the safe side of the quotient."""
    p, q = fmpq(above).p, fmpq(above).q * below
    unit = fmpz(10) ** max(0, digits - (p.bit_length() - q.bit_length()) * 30103 // 100000 - 1)
    return fmpq(-(-p * unit // q) if upper else p * unit // q, unit)
