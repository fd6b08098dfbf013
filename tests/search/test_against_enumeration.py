"""Every answer equals enumeration's and has a valid certificate, even when every oracle lies."""

import pytest

from tests.search.differential import ALL_MODES, LATTICE_MODES, compare, set_mode
from tests.search.random_mips import FAMILIES, LARGER_FAMILIES, OWN_FAMILIES


@pytest.mark.parametrize("family", FAMILIES | LARGER_FAMILIES)
@pytest.mark.parametrize("mode", ALL_MODES)
def test_answers_match_and_certificates_verify(mode, family, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    seeds = 8 if family in (*OWN_FAMILIES, "lattices", "tree_decimals") else 2
    for seed in range(seeds // 2 if mode in LATTICE_MODES else seeds):
        compare(family, seed, tmp_path)
