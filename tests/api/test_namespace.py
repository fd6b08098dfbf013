import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import safemip

ROOT = Path(safemip.__file__).parent.parent


def run(*arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_every_public_name_exists_and_is_documented():
    assert set(safemip.__all__) <= set(dir(safemip))
    for name in safemip.__all__:
        assert getattr(safemip, name).__doc__, name
    with pytest.raises(AttributeError, match="no attribute 'slove'"):
        _ = safemip.slove


def test_importing_the_checker_loads_nothing_else():
    loaded = run("-c", "import safemip.verify, sys; print(*sys.modules)")
    ours = {name.split(".")[1] for name in loaded if name.startswith("safemip.")}
    assert ours <= {"_namespace", "_unbuilt", "verify", "runtime", "model"}
    assert {name for name in loaded if "safemip.runtime." in name} <= {"safemip.runtime.files"}
    assert not {"numpy", "highspy", "scipy", "typer"} & set(loaded)
    package = Path(safemip.__file__).parent
    assert not {f"safemip.model.{path.stem}" for path in package.glob("model/*.pyx")} & set(loaded)


@pytest.mark.parametrize(
    "first",
    [
        "import safemip.verify.tokens, safemip.bounds.box",
        "from safemip import verify, bounds",
        "import safemip; safemip.verify, safemip.bounds",
    ],
)
def test_verify_and_bounds_are_functions_and_subpackages_in_any_order(first):
    script = f"""{first}
import safemip.verify.certificate as inner, safemip.bounds.rows
from safemip.verify import verify_certificate
from safemip import verify, bounds
assert safemip.verify.certificate is inner and inner.verify_certificate is verify_certificate
for function in (verify, bounds, safemip.verify, safemip.bounds):
    try:
        function("missing.mps")
    except safemip.FileError as error:
        print(error.path)
print(safemip.bounds.rows.__name__)
"""
    assert run("-c", script) == [*["missing.mps"] * 4, "safemip.bounds.rows"]


def test_a_callable_subpackage_has_a_signature_and_pickles():
    assert list(inspect.signature(safemip.verify).parameters)[:2] == ["certificate", "model"]
    assert pickle.loads(pickle.dumps(safemip.verify)) is safemip.verify


def test_the_package_runs_as_a_module():
    assert run("-m", "safemip", "--version") == ["safemip", safemip.__version__]
