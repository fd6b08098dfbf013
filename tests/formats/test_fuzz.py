"""A slice of the fuzzer's seeds."""

from collections import Counter

import pytest

from tests.formats.fuzz import READERS, trial


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_whole_or_refused(reader, tmp_path):
    seeds = range(60 if reader == "checkpoint" else 300)
    tally = Counter(trial(reader, tmp_path, seed) for seed in seeds)
    assert tally["read"] and tally["refused"]
