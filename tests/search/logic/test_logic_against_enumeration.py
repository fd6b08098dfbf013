"""Logic, lists of solutions and lazy rows agree with enumeration, even when every oracle lies."""

import pytest

from tests.search.differential import ALL_MODES, compare, compare_lazy, compare_listed, set_mode
from tests.search.logic.models import LARGER_LOGIC_FAMILIES, LOGIC_FAMILIES
from tests.search.random_mips import FAMILIES


@pytest.mark.parametrize("family", [*LOGIC_FAMILIES, *LARGER_LOGIC_FAMILIES])
@pytest.mark.parametrize("mode", ALL_MODES)
def test_answers_match_and_certificates_verify(mode, family, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    first = 4 * ALL_MODES.index(mode)
    for seed in (first, first + 1, first + 3) if family in LOGIC_FAMILIES else (first + 1,):
        compare(family, seed, tmp_path)


@pytest.mark.parametrize("comparison", [compare_listed, compare_lazy])
@pytest.mark.parametrize("mode", ALL_MODES)
def test_lists_and_lazy_rows_match_the_whole_model(mode, comparison, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    shift = ALL_MODES.index(mode)
    for k, family in enumerate([*LOGIC_FAMILIES, *list(FAMILIES)[shift % 2 :: 2]]):
        comparison(family, k + shift, tmp_path)


def test_the_search_ends_on_indicators_over_free_integers(tmp_path):
    statuses = {compare("endless_integers", seed, tmp_path).status for seed in range(12)}
    assert statuses == {"optimal", "infeasible", "unbounded"}
