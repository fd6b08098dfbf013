"""The parser that spares a plain `solve` the import of typer must read it as typer would."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from safemip.cli.application import dispatch
from safemip.cli.commands import solve, verify
from safemip.cli.shortcut import plain_request, plain_verify_request


@pytest.mark.parametrize(
    "line",
    [
        "m.mps",
        "--json m.mps -q --relax",
        "m.mps --certify-symmetry --certificate b.vipr",
        "m.mps --time-limit 1.5 --node-limit 0 --workers 2 --quiet",
        "--solution a.sol --certificate b.vipr --time-limit 9 --time-limit 60 m.lp",
    ],
)
def test_agrees_with_typer(line, monkeypatch):
    requests = []
    monkeypatch.setattr(solve, "carry_out", requests.append)
    dispatch(["solve", *line.split()])
    assert requests == [plain_request(line.split())]


@pytest.mark.parametrize(
    "line",
    ["", "a b", "m --help", "m --time-limit", "m --time-limit -1", "m --workers 0", "m --gap 1"],
)
def test_leaves_the_rest_to_typer(line):
    assert plain_request(line.split()) is None


@pytest.mark.parametrize("line", ["p.vipr", "--json p.vipr --workers 2 --model m.lp --relax"])
def test_verify_agrees_with_typer(line, monkeypatch):
    requests = []
    monkeypatch.setattr(verify, "carry_out", requests.append)
    dispatch(["verify", *line.split()])
    assert requests == [plain_verify_request(line.split())]


@pytest.mark.parametrize("line", ["", "p --relax", "p --quiet", "p --workers 0", "p --maximize"])
def test_verify_leaves_the_rest_to_typer(line):
    assert plain_verify_request(line.split()) is None
    assert plain_request(["m", "--model", "m"]) is None


def test_a_small_solve_leaves_the_slow_imports_out():
    model = Path(__file__).parents[2] / "instances" / "neumaier-shcherbina.mps"
    program = (
        "import sys; from safemip.cli.main import defer_flint, run; defer_flint();"
        "deferred = {'flint.types.arb'} if 'flint' in sys.modules else set();"
        "import numpy; lazy = {'numpy.ma', 'numpy.random'} if numpy.__version__ > '2' else set();"
        "slow = {'typer', 'highspy', *deferred, *lazy};"
        "sys.exit(run(['solve', sys.argv[1]]) or bool(slow & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", program, model], check=False).returncode == 0


@pytest.mark.parametrize("known", [True, False])
def test_flint_is_deferred_only_in_a_known_release_and_works_either_way(known):
    releases = (version("python-flint"),) if known else ("0.0",)
    program = (
        f"import sys, safemip.cli.startup as s; s._KNOWN_RELEASES = {releases}; s.defer_flint();"
        "from flint import fmpq; print('flint.types.arb' not in sys.modules);"
        "from flint import fmpq_mat; print(fmpq_mat([[fmpq(1, 2), 1], [1, 4]]).det())"
    )
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.split() == [str(known and sys.platform == "linux"), "1"]
