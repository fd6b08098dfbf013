import random
from dataclasses import replace

import pytest
from flint import fmpq

from safemip.analysis.face import find_face
from safemip.model.scalars import exact
from safemip.runtime.budget import Budget
from tests.analysis.models import model, named, netlib
from tests.lp.lying_oracle import install_lying_oracle
from tests.lp.random_lps import eliminate, random_lp
from tests.requirements import optional


def extent(problem, optimum, cols, coefs):
    """The least and greatest value of a form over the optimal face. `None` is infinite."""
    face = replace(
        problem,
        row_cols=[*problem.row_cols, list(range(problem.num_cols))],
        row_coefs=[*problem.row_coefs, problem.cost],
        lhs=[*problem.lhs, None],
        rhs=[*problem.rhs, optimum - problem.offset],
        offset=fmpq(0),
    )
    form = [dict(zip(cols, coefs, strict=True)).get(j, fmpq(0)) for j in range(problem.num_cols)]
    least, most = (eliminate(replace(face, cost=[s * a for a in form]))[1] for s in (1, -1))
    return least, most and -most


@pytest.mark.parametrize(("guess", "lying"), [(True, False), (False, False), (False, True)])
def test_partitions_match_elimination(guess, lying, monkeypatch):
    if lying:
        install_lying_oracle(monkeypatch)
    rng = random.Random(1)
    for _ in range(60):
        problem = named(random_lp(rng, lambda rng: fmpq(rng.randint(-1, 1)), max_rows=3))
        status, optimum = eliminate(problem)
        face = find_face(problem, Budget(), guess)
        assert face.status == status
        if status != "optimal":
            continue
        forms = [([j], [fmpq(1)]) for j in range(problem.num_cols)]
        forms += zip(problem.row_cols, problem.row_coefs, strict=True)
        extents = [extent(problem, optimum, *form) for form in forms]
        constant = [least is not None and least == most for least, most in extents]
        bounds = zip(problem.lower + problem.lhs, problem.upper + problem.rhs, strict=True)
        stuck = [c and e[0] in b for c, e, b in zip(constant, extents, bounds, strict=True)]
        names = zip(problem.col_names + problem.row_names, stuck, strict=True)
        assert face.zero + face.zero_slacks == [name for name, flag in names if flag]
        assert face.unique == all(constant)
        point = [exact(x) for x in face.point.values()]
        assert problem.is_feasible(point) and problem.objective_value(point) == optimum


@pytest.mark.parametrize(("extra", "positive"), [(0, ["x0", "x1"]), (fmpq(1, 10**20), ["x0"])])
def test_a_cost_of_one_is_told_from_one_a_hair_above(extra, positive):
    face = find_face(model([1, 1 + extra], [[1, 1]], [1], [1]), Budget())
    assert (face.positive, face.unique) == (positive, bool(extra))


def test_a_scipy_that_is_too_old_counts_as_none(monkeypatch):
    monkeypatch.delattr(optional("scipy.sparse"), "eye_array")
    face = find_face(model([1, 2], [[1, 1]], [1], [None]), Budget())
    assert (face.method, face.positive) == ("exact_lp", ["x0"])


def test_projection_and_exact_lp_agree():
    optional("scipy")
    guessed, solved = (find_face(netlib("afiro"), Budget(), guess) for guess in (True, False))
    assert (guessed.method, solved.method) == ("projection", "exact_lp")
    assert (guessed.positive, guessed.zero_slacks) == (solved.positive, solved.zero_slacks)
