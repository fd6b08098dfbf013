import pytest

from safemip.formats import read_problem


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    """Reads a model from text or bytes. What the reader assumes goes to `notes`."""

    def read(content, name="model"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_problem(path, notes.append)

    return read
