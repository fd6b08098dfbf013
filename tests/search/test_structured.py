"""On models that presolve does not finish, every mode agrees with a verified certificate."""

from collections import Counter

import pytest

from safemip.search.presolve.dual import vertices
from tests.search.differential import compare_structured
from tests.search.structured_mips import STRUCTURED_FAMILIES, structured_mip


@pytest.mark.parametrize("family", STRUCTURED_FAMILIES)
def test_answers_match_the_certificate_after_cuts_conflicts_and_restarts(family, tmp_path):
    counts = Counter()
    for seed in range(12):
        for outcome in compare_structured(family, seed, tmp_path):
            counts.update(outcome.statistics["counts"])
    assert all(counts[key] for key in ("cuts.rounds", "conflict_rows", "restarts")), counts


@pytest.mark.parametrize("family", STRUCTURED_FAMILIES)
def test_models_have_15_to_80_columns(family):
    assert all(15 <= structured_mip(family, seed).num_cols <= 80 for seed in range(200))


def test_the_run_notices_a_column_that_is_wrongly_made_integer(monkeypatch, tmp_path):
    """With a coefficient of 2 in one of its rows, a column can be a half at a vertex."""

    def loosened(model, j):
        return all(
            model.is_whole_when_tight(j, i) or (abs(a) == 2 and model.continuous_column(i) == j)
            for i, a in model.column(j).items()
        )

    monkeypatch.setattr(vertices, "is_whole_at_vertices", loosened)
    with pytest.raises(AssertionError, match="differs from the certificate"):
        for seed in range(40):
            compare_structured("covers", seed, tmp_path)
