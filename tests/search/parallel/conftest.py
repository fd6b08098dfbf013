import pytest

from safemip.search.parallel import pacing


@pytest.fixture
def eager(monkeypatch):
    """Workers start at once and get tiny tasks, so that small models go through many."""
    monkeypatch.setattr(pacing, "WORK_ALONE", 0)
    monkeypatch.setattr(pacing, "SHORTEST_TASK", 2e5)
    monkeypatch.setattr(pacing, "_NODES_PER_TASK", 10)
