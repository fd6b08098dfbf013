"""In a clone that was installed but not built in place, Python finds the bare source."""

import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest

import safemip


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    compiled = shutil.ignore_patterns("__pycache__", *(f"*{end}" for end in EXTENSION_SUFFIXES))
    shutil.copytree(Path(safemip.__file__).parent, folder / "safemip", ignore=compiled)
    return folder


@pytest.mark.parametrize("code", ["import safemip; safemip.Model", "import safemip.formats"])
def test_the_error_names_the_cause_and_the_cure(clone, code):
    # An editable install's own finder would supply the compiled modules.
    plain = "import sys; sys.meta_path[:] = [f for f in sys.meta_path if 'editable' not in repr(f)]"
    command = [sys.executable, "-c", f"{plain}; {code}"]
    run = subprocess.run(command, cwd=clone, capture_output=True, text=True, check=False)
    last = run.stderr.splitlines()[-1]
    assert "has not been compiled" in last and "pip install -e ." in last


def test_a_built_copy_leaves_the_import_system_alone():
    assert not [one for one in sys.meta_path if type(one).__module__.startswith("safemip")]
