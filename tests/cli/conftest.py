import json

import pytest

from safemip.cli.main import run


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a command line in a scratch folder, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: (run(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def report(command):
    def report(*words):
        code, output, _ = command(*words, "--json")
        return json.loads(output) | {"code": code}

    return report
