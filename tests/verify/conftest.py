import pytest

from safemip.verify import sharing, steps, verify_certificate


@pytest.fixture
def verify(tmp_path):
    """Verifies a certificate given as text or bytes."""

    def run(content, model=None, **options):
        path = tmp_path / "proof.vipr"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return verify_certificate(path, model, **options)

    return run


@pytest.fixture
def tiny_batches(monkeypatch):
    """Each line is a batch, and workers start after the first."""
    monkeypatch.setattr(steps, "_BATCH", 1)
    monkeypatch.setattr(sharing, "_WORTH_A_WORKER", 1)
    monkeypatch.setattr(sharing, "_COPYING", 0)
