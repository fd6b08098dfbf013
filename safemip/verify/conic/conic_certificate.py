"""Reads a certificate headed `CONIC 1`, and checks what it claims."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from safemip.verify.conic.cones import MAX_ENTRIES, Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.evidence import Evidence, Role
from safemip.verify.conic.feasibility import MAX_MOVING_EQUATIONS, Play, Witness, equations_of
from safemip.verify.conic.membership import Factor, check_product
from safemip.verify.rationals import natural, number
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, Verification, accepted, brief, unexpected


def verify_conic(tokens: Tokens, model: object) -> Verification:
    """`model` is `None`, or what the certificate must speak of. Raises `Rejected`."""
    tokens.expect("CONIC")
    tokens.expect("1")
    program = _read_program(tokens)
    if model is not None and (difference := _difference(program, model)):
        return Verification(False, f"the certificate is for another model: {difference}")
    tokens.expect("RADIUS")
    evidence = Evidence(program, radius := _rational(tokens.word()))
    if radius < 0:
        raise Rejected("the radius is negative")
    tokens.expect("CLAIM")
    claim = tokens.expect("range", "infeasible", "unbounded")
    low, high = tokens.take(2) if claim == "range" else ("-inf", "inf")
    lower = None if low == "-inf" else _rational(low)
    upper = None if high == "inf" else _rational(high)
    for role, (line, witness) in _read_witnesses(tokens, evidence).items():
        try:
            evidence.add(role, witness)
        except Rejected as rejection:
            rejection.place = line, ""
            raise
    least, most = evidence.ends
    if claim not in ("range", evidence.status):
        raise Rejected(f"it lacks what would prove the program {claim}")
    if lower is not None and (least is None or least < lower):
        raise Rejected(f"no point proves the lower bound {brief(lower)}")
    if upper is not None and (most is None or most > upper):
        raise Rejected(f"no point proves the upper bound {brief(upper)}")
    if lower is not None and lower == upper:
        claim = "optimal"
    scope = f" for all data within a radius of {brief(radius)}" if radius else ""
    spelled = (low, high) if (brief(low), brief(high)) == (low, high) else ()
    return accepted(claim, lower, upper, model is not None, spelled, scope)


def _difference(program: ConicProgram, model: object) -> str:
    if not isinstance(model, ConicProgram):
        return "it is for a conic program, and the model is an LP or a MIP"
    if model.relaxation:
        return "it is for a continuous program, and the model has integers or other conditions"
    names = (field.name for field in fields(program) if field.compare)
    other = [name for name in names if getattr(program, name) != getattr(model, name)]
    return f"they differ in `{other[0]}`" if other else ""


def _read_program(tokens: Tokens) -> ConicProgram:
    maximize = tokens.expect("MIN", "MAX") == "MAX"
    column_cones, columns = _read_cones(tokens, "COLUMNS")
    row_cones, rows = _read_cones(tokens, "ROWS")
    tokens.expect("OFFSET")
    offset = _rational(tokens.word())
    costs = {j: c for (j,), c in _read_entries(tokens, "COSTS", columns).items()}
    constants = {i: b for (i,), b in _read_entries(tokens, "CONSTANTS", rows).items()}
    matrix = {(i, j): a for (i, j), a in _read_entries(tokens, "MATRIX", rows, columns).items()}
    return ConicProgram(column_cones, row_cones, matrix, constants, costs, offset, maximize)


def _read_cones(tokens: Tokens, heading: str) -> tuple[list[Cone], int]:
    tokens.expect(heading)
    cones, entries = [], 0
    for _ in range(natural(tokens.word())):
        cone = Cone(Kind(tokens.expect(*Kind)), natural(tokens.word()))
        if cone.size < 1 + (cone.kind is Kind.ROTATED):
            raise Rejected(f"a {cone.kind} cone cannot have size {cone.size}")
        if (entries := entries + cone.entries) > MAX_ENTRIES:
            raise Rejected(f"the cones have more than the limit of {MAX_ENTRIES:,} entries")
        cones.append(cone)
    return cones, entries


def _read_entries(tokens: Tokens, heading: str, *limits: int) -> dict[tuple[int, ...], fmpq]:
    tokens.expect(heading)
    entries = {}
    for _ in range(natural(tokens.word())):
        *indices, word = tokens.take(len(limits) + 1)
        place, value = tuple(map(natural, indices, limits)), _rational(word)
        if place in entries or not value:
            raise Rejected(f"an entry of {heading} is zero, or is given twice")
        entries[place] = value
    return entries


def _read_witnesses(tokens: Tokens, evidence: Evidence) -> dict[Role, tuple[int, Witness]]:
    """Each with its first line. None is checked yet, so that a malformed file costs little."""
    found: dict[Role, tuple[int, Witness]] = {}
    while (word := tokens.expect(*(role for role in Role if role not in found), "END")) != "END":
        found[Role(word)] = tokens.line, _read_witness(tokens, evidence.subject(Role(word)))
    tokens.comments()
    if tokens.peek() is not None:
        raise Rejected("text follows the end of the certificate")
    return found


def _read_witness(tokens: Tokens, program: ConicProgram) -> Witness:
    denominator, *numerators = _integers(tokens.take(1 + program.columns))
    cones = [*program.column_cones, *program.row_cones]
    factors = [_read_factor(tokens, c.size) for c in cones if c.kind is Kind.SEMIDEFINITE]
    play = _read_play(tokens, len(equations_of(program))) if tokens.peek() == "PLAY" else None
    return Witness(numerators, denominator, factors, play)


def _read_factor(tokens: Tokens, order: int) -> Factor:
    kept = span = None
    if tokens.expect("FACTOR", "FACE") == "FACE":
        kept = [natural(word, order) for word in tokens.take(natural(tokens.word(), order + 1))]
        span, order = _read_matrix(tokens, "SPAN", order, len(kept)), len(kept)
        tokens.expect("FACTOR")
    divisor, *weights = _integers(tokens.take(1 + order))
    rows = [_integers(tokens.take(i + 1)) for i in range(order)]
    lower = fmpz_mat([row + [fmpz()] * (order - len(row)) for row in rows])
    check_product(order * order, lower)
    return Factor(weights, divisor, lower, kept, span)


def _read_play(tokens: Tokens, equations: int) -> Play:
    tokens.expect("PLAY")
    if equations > MAX_MOVING_EQUATIONS:
        raise Rejected(f"PLAY is for at most {MAX_MOVING_EQUATIONS:,} equations")
    columns = list(map(natural, tokens.take(natural(tokens.word(), equations + 1))))
    tokens.expect("REACH")
    reach = list(map(_rational, tokens.take(equations)))
    return Play(columns, _read_matrix(tokens, "DIRECTIONS", len(columns), equations), reach)


def _read_matrix(tokens: Tokens, heading: str, height: int, width: int) -> fmpq_mat:
    entries, matrix = _read_entries(tokens, heading, height, width), fmpq_mat(height, width)
    for (i, j), value in entries.items():
        matrix[i, j] = value
    return matrix


def _rational(word: str) -> fmpq:
    return fmpq(number(word))


def _integers(words: Iterable[str]) -> list[fmpz]:
    values = []
    for word in words:
        if not (word.isascii() and word.removeprefix("-").isdigit()):
            raise unexpected(word, "an integer")
        values.append(fmpz(word))
    return values
