import pytest

from safemip.verify import verify_certificate


@pytest.fixture
def verify(tmp_path):
    """Verifies a certificate given as text or bytes."""

    def run(content, model=None):
        path = tmp_path / "proof.vipr"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return verify_certificate(path, model)

    return run
