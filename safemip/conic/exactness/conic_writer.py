"""Writes evidence as a `CONIC 1` certificate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from flint import fmpq, fmpq_mat

from safemip.formats.numerals import spell
from safemip.formats.sink import write_lines
from safemip.runtime.files import StrPath
from safemip.verify.conic.cones import Cone
from safemip.verify.conic.evidence import Evidence, Role
from safemip.verify.conic.feasibility import Witness

_ROLES = {"infeasible": [Role.DUAL_RAY], "unbounded": [Role.POINT, Role.RAY]}


def write_certificate(
    path: StrPath, evidence: Evidence, lower: fmpq | None, upper: fmpq | None
) -> None:
    """`lower` and `upper` are the ends to claim, unless the evidence has rays."""
    write_lines(path, _lines(evidence, lower, upper))


def _lines(evidence: Evidence, lower: fmpq | None, upper: fmpq | None) -> Iterator[str]:
    program, status = evidence.program, evidence.status
    yield from ("CONIC 1", "MAX" if program.maximize else "MIN")
    yield from _cones("COLUMNS", program.column_cones)
    yield from _cones("ROWS", program.row_cones)
    yield f"OFFSET {program.offset}"
    yield from _entries("COSTS", {(j,): c for j, c in program.costs.items()})
    yield from _entries("CONSTANTS", {(i,): b for i, b in program.constants.items()})
    yield from _entries("MATRIX", {(i, j): a for (i, j), a in program.matrix.items()})
    yield f"RADIUS {evidence.radius}"
    ends = f"{'-inf' if lower is None else spell(lower)} {'inf' if upper is None else spell(upper)}"
    yield f"CLAIM {status if status in _ROLES else f'range {ends}'}"
    for role in _ROLES.get(status, [Role.POINT, Role.DUAL_POINT]):
        if role in evidence.witnesses:
            yield from _witness(role, evidence.witnesses[role])
    yield "END"


def _witness(role: Role, witness: Witness) -> Iterator[str]:
    yield f"{role} {witness.denominator}"
    yield from map(str, witness.numerators)
    for factor in witness.factors:
        if factor.kept is not None and factor.span is not None:
            yield _words(["FACE", len(factor.kept), *factor.kept])
            yield from _matrix("SPAN", factor.span)
        yield _words(["FACTOR", factor.divisor, *factor.weights])
        yield from (_words(row[: i + 1]) for i, row in enumerate(factor.lower.tolist()))
    if play := witness.play:
        yield _words(["PLAY", len(play.columns), *play.columns])
        yield _words(["REACH", *play.reach])
        yield from _matrix("DIRECTIONS", play.directions)


def _cones(heading: str, cones: list[Cone]) -> Iterator[str]:
    yield f"{heading} {len(cones)}"
    yield from map(_words, cones)


def _matrix(heading: str, matrix: fmpq_mat) -> Iterator[str]:
    rows = enumerate(matrix.tolist())
    return _entries(heading, {(i, j): a for i, row in rows for j, a in enumerate(row) if a})


def _entries(heading: str, entries: Mapping[tuple[int, ...], fmpq]) -> Iterator[str]:
    yield f"{heading} {len(entries)}"
    yield from (_words([*place, value]) for place, value in entries.items())


def _words(items: Iterable[object]) -> str:
    return " ".join(map(str, items))
