"""Conic bounds against planted answers. `checked` tests every claim, and the certificate."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from flint import fmpq

from safemip.conic.conic_bounds import Inquest
from safemip.model.errors import FileError
from safemip.runtime.budget import Budget
from safemip.verify import verify_certificate
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram
from tests.conic.planted import ILL_POSED, KINDS, WELL_POSED, Planted, large_matrix, planted, stable
from tests.requirements import optional

optional("scipy")
optional("clarabel")

from tests.conic.differential import (  # noqa: E402
    RADII,
    case_of,
    checked,
    checked_family,
    is_settled,
    rational,
    trials_of,
)
from tests.conic.liars import LIARS, oracle  # noqa: E402


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", [make.__name__ for make in WELL_POSED])
def test_a_well_posed_program_is_settled(kind, seed, tmp_path):
    case = planted(kind, seed)
    with oracle():
        assert is_settled(case, checked(case, tmp_path))


@pytest.mark.parametrize("kind", [make.__name__ for make in ILL_POSED])
def test_programs_without_an_interior_are_enclosed_and_mostly_settled(kind, tmp_path):
    cases = [planted(kind, seed) for seed in range(5)]
    with oracle():
        assert sum(is_settled(case, checked(case, tmp_path)) for case in cases) >= 4


def test_a_matrix_of_order_13_is_settled_with_qics(tmp_path):
    optional("qics")
    case = large_matrix(Random(0))
    assert is_settled(case, checked(case, tmp_path))


@pytest.mark.parametrize(
    ("kind", "liar"),
    [(k, liar) for i, k in enumerate(KINDS) for j, liar in enumerate(LIARS) if (i + j) % 2 == 0],
)
def test_a_lying_oracle_causes_no_false_claim_and_no_crash(kind, liar, tmp_path):
    seed = list(LIARS).index(liar)
    case = planted(kind, seed)
    with oracle(liar, seed):
        if (seed + list(KINDS).index(kind)) % 3:
            found = checked(case, tmp_path)
        else:
            found = checked_family(case, tmp_path, fmpq(1, 10**5), seed)
    assert found.status in (case.status, "unknown")


@pytest.mark.parametrize("seed", [11, 16, 88, 264])
def test_lies_that_reach_the_rarer_paths_cause_no_crash(seed, tmp_path):
    (_, case), (liar, radius) = case_of(seed), trials_of(seed)
    with oracle(liar, seed):
        found = [checked(case, tmp_path), checked_family(case, tmp_path, radius, seed)]
    assert {each.status for each in found} <= {case.status, "unknown"}


@pytest.mark.parametrize("part", ["matrix", "constants", "costs"])
@pytest.mark.parametrize("power", [400, -400])
@pytest.mark.parametrize("radius", [0, fmpq(1, 10**9)], ids=str)
def test_data_past_the_range_of_doubles_cause_no_false_claim(
    part, power, radius, tmp_path, monkeypatch
):
    """The least `t >= norm(3, 4)`, with one part of its data in another unit."""
    monkeypatch.setattr("safemip.conic.numerics.precise_path._MOST_WORK", 2e7)
    cones, unit = ([Cone(Kind.FREE, 1)], [Cone(Kind.QUADRATIC, 3)]), fmpq(10) ** power
    data = {
        "matrix": {(0, 0): fmpq(1)},
        "constants": {1: fmpq(3), 2: fmpq(4)},
        "costs": {0: fmpq(1)},
    }
    data[part] = {place: value * unit for place, value in data[part].items()}
    program = ConicProgram(*cones, **data, names=["t"])
    optimum = 5 / unit if part == "matrix" else 5 * unit
    with oracle():
        found = checked(Planted(program, "bounded", optimum), tmp_path, radius=radius)
    assert found.status in ("bounded", "unknown")


@pytest.mark.parametrize("radius", RADII, ids=str)
@pytest.mark.parametrize("kind", ["interior", "linear", "infeasible", "unbounded"])
def test_the_member_at_the_worst_corner_lies_within_its_family(kind, radius, tmp_path):
    seed = RADII.index(radius)
    case = stable(kind, seed + 1)[-1]
    with oracle():
        assert checked_family(case, tmp_path, radius, seed).status in (case.status, "unknown")


@pytest.mark.parametrize("kind", ["interior", "linear", "infeasible", "unbounded"])
def test_a_small_radius_leaves_a_program_with_independent_equations_settled(kind, tmp_path):
    with oracle():
        for seed, case in enumerate(stable(kind, 4)):
            assert is_settled(case, checked_family(case, tmp_path, fmpq(1, 10**12), seed)), seed


def _enclosure(program, radius=0):
    inquest = Inquest(program, fmpq(radius))
    with oracle():
        inquest.run(Budget())
    return inquest


def test_the_box_of_a_family_holds_both_extreme_solutions_of_an_equation():
    """The least `t >= |x|` with `3x = -6`."""
    cones = [Cone(Kind.QUADRATIC, 2)], [Cone(Kind.ZERO, 1)]
    data = {(0, 1): fmpq(3)}, {0: fmpq(6)}, {0: fmpq(1)}
    found = _enclosure(ConicProgram(*cones, *data, names=["", "x"]), fmpq(1, 100)).enclosure()
    [(name, (low, high))] = found.point.items()
    assert name == "x"
    assert -2.1 < low <= Fraction(-202, 99) and Fraction(-198, 101) <= high < -1.9
    assert 1.8 < found.lower <= Fraction(198, 101) * Fraction(99, 100)
    assert 2.2 > found.upper >= Fraction(202, 99) * Fraction(101, 100)


@pytest.mark.parametrize(
    "size", [fmpq(1, 10**400), fmpq(1, 7**9), fmpq(10**30, 7**9), fmpq(10**400, 7**9)], ids=range(4)
)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("maximize", [False, True])
def test_ends_and_points_are_rounded_outwards_at_any_size(size, sign, maximize, tmp_path):
    value = sign * size
    cones = [Cone(Kind.FREE, 1)], [Cone(Kind.ZERO, 1)]
    data = {(0, 0): fmpq(1)}, {0: -value}, {0: fmpq(1)}
    program = ConicProgram(*cones, *data, maximize=maximize, names=["x"])
    found = checked(Planted(program, "bounded", value), tmp_path)
    low, high = map(rational, found.point["x"])
    assert high - low <= size / 10**35

    inquest = Inquest(ConicProgram([], [], {}, {}, {}, value, maximize), radius := fmpq(1, 3**50))
    inquest.run(Budget())
    found = inquest.enclosure()
    assert value - 2 * radius * size < rational(found.lower) <= value - radius * size
    assert value + 2 * radius * size > rational(found.upper) >= value + radius * size


@pytest.mark.parametrize("maximize", [False, True])
def test_a_ray_without_a_point_is_not_called_unbounded(maximize, tmp_path):
    """`[[0, 1], [1, x]]` is never semidefinite but comes close, and `y` improves without end."""
    cones = [Cone(Kind.FREE, 2)], [Cone(Kind.SEMIDEFINITE, 2)]
    program = ConicProgram(*cones, {(2, 0): fmpq(1)}, {1: fmpq(1)}, {1: fmpq(1)}, names="xy")
    with oracle():
        found = checked(Planted(replace(program, maximize=maximize), "infeasible"), tmp_path)
    end = "upper" if maximize else "lower"
    reason = f"no {end} bound: the dual is proven infeasible"
    assert found.status == "infeasible" or reason in found.reasons


_WORDS = ["0", "1", "-1", "2", "1/2", "inf", "-inf", "9" * 30, "PLAY", "FACE", "END", "RAY", "%"]


def _mutated(words, rng):
    words, start = words.copy(), rng.choice([0, *[words.index("RADIUS")] * 4])
    for _ in range(rng.choice([1, 1, 2])):
        k = rng.randrange(start, len(words))
        word, other = words[k], rng.choice(words)
        nudged = [str(int(word) + rng.choice([1, -1]))] if word.lstrip("-").isdigit() else []
        negated = word[1:] if word[0] == "-" else f"-{word}"
        changes = [nudged, nudged, [negated], [], [word, word], [other], [rng.choice(_WORDS)]]
        words[k : k + 1] = rng.choice(changes)
    return words


@pytest.mark.parametrize(
    ("kind", "radius"),
    [
        ("interior", 0),
        ("interior", fmpq(1, 10**8)),
        ("face", 0),
        ("dual_face", 0),
        ("infeasible", 0),
        ("unbounded", 0),
    ],
    ids=str,
)
def test_no_mutation_of_a_certificate_passes_with_a_false_claim(kind, radius, tmp_path):
    case = stable(kind, 1)[0] if radius else planted(kind, 1)
    rng, path = Random(kind), tmp_path / "mutant.cert"
    _enclosure(case.program, radius).certify(path, pytest.fail)
    words = path.read_text().split()
    claims = ["infeasible", "unbounded", "range 0 inf", "range -inf 0"]
    if case.optimum is not None:
        tiny = fmpq(1, 10**60)
        claims[2:] = f"range {case.optimum + tiny} inf", f"range -inf {case.optimum - tiny}"
    start, outcomes = words.index("CLAIM") + 1, set()
    stop = start + (3 if words[start] == "range" else 1)
    for number in range(120):
        claim = rng.choice(claims).split() if number % 2 else words[start:stop]
        text = [*words[:start], *claim, *words[stop:]]
        path.write_text(" ".join(_mutated(text, rng) if number else text))
        try:
            verdict = verify_certificate(path, case.program if number % 5 else None)
        except FileError as error:
            assert "not a certificate" in str(error)
            continue
        outcomes.add(verdict.valid)
        if not verdict.model_checked:
            continue
        if case.optimum is None:
            reached = verdict.lower if case.program.maximize else verdict.upper
            limit = verdict.upper if case.program.maximize else verdict.lower
            assert verdict.claim in (case.status, "range")
            assert (reached if case.status == "infeasible" else limit) is None
        else:
            assert verdict.claim in ("range", "optimal")
            assert verdict.lower is None or rational(verdict.lower) <= case.optimum
            assert verdict.upper is None or rational(verdict.upper) >= case.optimum
    assert outcomes == {True, False}
