import signal

import pytest


@pytest.fixture(autouse=True)
def _ctrl_c_as_in_a_terminal():
    """A suite that is started in the background ignores SIGINT, and so would its children."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
