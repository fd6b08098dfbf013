"""The enclosure of a conic program's optimum. All that it states has passed `verify.conic`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property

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
_END_DIGITS = 16
_POINT_DIGITS = 40


@dataclass
class ConicEnclosure(Enclosure):
    _evidence: Evidence | None = field(default=None, repr=False, compare=False)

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

    @standard_floats()
    def run(self, budget: Budget) -> None:
        try:
            from safemip.conic.guessing.evidence_search import EvidenceSearch

            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                search = EvidenceSearch(self.evidence, budget)
                search.run()
            self._obstacles = {role: goal.obstacle for role, goal in search.goals.items()}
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
        return ConicEnclosure(
            status, lower, upper, reasons, "conic", relaxation, _evidence=evidence
        )

    def certify(self, path: StrPath, warn: Warn) -> None:
        if self.evidence.status == "unknown" and self._ends() == (None, None):
            warn("no certificate was written, as nothing was proven")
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
            f"no {end} bound: the {whose} {obstacles.get(role) or 'was not solved'}"
            for role, (end, whose) in wanted.items()
            if role not in evidence.values
        ]


def _end(value: fmpq | None, upper: bool, digits: int) -> fmpq | None:
    if value is None or value.q < _SIMPLE:
        return value
    return _outwards(value, 1, upper, digits)


def _outwards(above: fmpq, below: fmpz | int, upper: bool, digits: int = _POINT_DIGITS) -> fmpq:
    """A decimal of about so many digits on the safe side of the quotient."""
    p, q = fmpq(above).p, fmpq(above).q * below
    unit = fmpz(10) ** max(0, digits - (p.bit_length() - q.bit_length()) * 30103 // 100000 - 1)
    return fmpq(-(-p * unit // q) if upper else p * unit // q, unit)
