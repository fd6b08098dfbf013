import pytest

from tests.search.parallel.pools import hand_out_tiny_tasks


@pytest.fixture
def eager(monkeypatch):
    hand_out_tiny_tasks(monkeypatch)
