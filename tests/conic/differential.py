"""Compares conic bounds with planted answers: `python -m tests.conic.differential N [first seed]`.

Each seed gives one program, which is bounded as it is, under a lying oracle, and with a radius.
A false claim or a crash is a fault, and makes the exit code 1. A run of one seed shows more.
"""

import sys
import tempfile
import traceback
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path
from random import Random

from flint import fmpq, fmpq_mat

from safemip.conic.conic_bounds import Inquest
from safemip.runtime.budget import Budget
from safemip.verify import verify_certificate
from safemip.verify.conic.cones import Kind
from safemip.verify.conic.evidence import Role
from tests.conic.liars import LIARS, oracle
from tests.conic.planted import (
    KINDS,
    WELL_POSED,
    centre,
    has_independent_equations,
    is_feasible,
    objective_at,
    pieces,
    planted,
    rows_at,
)

NARROW = Fraction(1, 10**6)
RADII = (fmpq(1, 10**12), fmpq(1, 10**8), fmpq(1, 10**5), fmpq(1, 100), fmpq(1, 3), fmpq(3, 2))
_SECONDS = 20


def rational(value):
    return fmpq(value.numerator, value.denominator)


def point_for(member, witness):
    """The witness's point, moved along its directions until it meets the member's equations."""
    x = [fmpq(v, witness.denominator) for v in witness.numerators]
    if (play := witness.play) is None:
        return x
    cones = member.row_cones
    parts = zip(cones, pieces(cones, range(member.rows)), strict=True)
    equations = [i for cone, rows in parts if cone.kind is Kind.ZERO for i in rows]
    moving = [member.matrix.get((i, j), 0) for i in equations for j in play.columns]
    system = fmpq_mat(len(equations), len(play.columns), moving) * play.directions
    rows = rows_at(member, x)
    augmented = [[*row, -rows[i]] for row, i in zip(system.tolist(), equations, strict=True)]
    steps = fmpq_mat(len(equations), 1)
    for *row, side in fmpq_mat(augmented).rref()[0].tolist():
        if any(row):
            steps[row.index(1), 0] = side
    for j, move in zip(play.columns, (play.directions * steps).entries(), strict=True):
        x[j] += move
    return x


def checked(case, folder, program=None, radius=0, seconds=None):
    """The enclosure of the case, or of a family that holds it, once all its claims are tested."""
    program = program or case.program
    inquest = Inquest(program, fmpq(radius))
    inquest.run(Budget(seconds))
    found = inquest.enclosure()
    lower, upper = (None if end is None else rational(end) for end in (found.lower, found.upper))
    reached, limit = (lower, upper) if program.maximize else (upper, lower)
    assert found.status in (case.status, "unknown"), found
    assert bool(found.reasons) == (found.status != "bounded"), found
    if case.status == "bounded":
        assert lower is None or lower <= case.optimum, (found, case.optimum)
        assert upper is None or upper >= case.optimum, (found, case.optimum)
        assert found.status != "bounded" or None not in (lower, upper), found
    else:
        assert (reached if case.status == "infeasible" else limit) is None, found
    assert reached is None or found.point is not None
    if found.point is not None:
        x = point_for(case.program, inquest.evidence.witnesses[Role.POINT])
        assert is_feasible(case.program, x)
        for value, (low, high) in zip(x, found.point.values(), strict=True):
            assert rational(low) <= value <= rational(high)
        if reached is not None:
            assert program.direction * (objective_at(case.program, x) - reached) <= 0

    path, warnings = Path(folder) / "planted.cert", []
    path.unlink(missing_ok=True)
    inquest.certify(path, warnings.append)
    if warnings:
        assert (found.status, lower, upper, path.exists()) == ("unknown", None, None, False)
        return found
    verdict = verify_certificate(path, program)
    assert verdict and verdict.model_checked, verdict
    assert (verdict.lower, verdict.upper) == (found.lower, found.upper)
    assert verdict.claim in (
        ("range", "optimal") if case.status == "bounded" else ("range", case.status)
    )
    assert found.status in ("bounded", "unknown", verdict.claim)
    return found


def is_settled(case, found):
    return found.status == case.status and (found.relative_width or 0) <= NARROW


def checked_family(case, folder, radius, seed, seconds=None):
    rng = Random(seed)
    push = rng.choice([1, -1]) if case.status == "bounded" else 0
    return checked(case, folder, centre(case, radius, rng, push), radius, seconds)


def case_of(seed):
    kind = list(KINDS)[seed % len(KINDS)]
    return kind, planted(kind, seed)


def trials_of(seed):
    """The liar and the radius."""
    rng = Random(seed)
    return rng.choice(list(LIARS)), rng.choice(RADII)


def _runs(seed, case, folder):
    liar, radius = trials_of(seed)

    def lied_to():
        with oracle(liar, seed):
            checked(case, folder, seconds=_SECONDS)
            return checked_family(case, folder, radius, seed, _SECONDS)

    return {
        "honest": lambda: checked(case, folder, seconds=_SECONDS),
        f"radius {radius}": lambda: checked_family(case, folder, radius, seed, _SECONDS),
        f"liar {liar}": lied_to,
    }


def main(count, first=0):
    faults, totals, weak = 0, Counter(), defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            kind, case = case_of(seed)
            totals[kind] += 1
            for name, run in _runs(seed, case, folder).items():
                try:
                    found = run()
                except Exception as error:
                    faults += 1
                    place = traceback.extract_tb(error.__traceback__)[-1]
                    where = f"{Path(place.filename).name}:{place.lineno}"
                    print(f"FAULT seed {seed}, {kind}, {name}: {error!r} at {where}", flush=True)
                    if count == 1:
                        traceback.print_exc()
                    continue
                if count == 1:
                    print(f"{kind}, {name}, planted {case.optimum or case.status}\n{found}\n")
                if name == "honest" and not is_settled(case, found):
                    weak[kind].append(seed)
                is_stable = KINDS[kind] in WELL_POSED and has_independent_equations(case.program)
                if name == f"radius {RADII[0]}" and is_stable and not is_settled(case, found):
                    weak["radius"].append(seed)
    for kind, total in totals.items():
        posed = "well" if KINDS[kind] in WELL_POSED else "ill"
        counts = f"{len(weak[kind])} of {total} not settled to 1e-6"
        print(f"{kind:13} {posed + '-posed':11} {counts}", *weak[kind])
    print("well-posed, and not settled with a radius of 1e-12:", *weak["radius"] or ["none"])
    print(f"{faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
