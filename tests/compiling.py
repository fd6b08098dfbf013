"""Cython that only tests need, compiled against the package when it is first asked for."""

import importlib.util
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path

import safemip

_BUILD = """
import sys
from Cython.Build import cythonize
from setuptools import Extension, setup
from safemip._build import directives
name, root = sys.argv[1:]
extension = Extension(name, [name + ".pyx"], extra_compile_args=["-O0"] * (sys.platform != "win32"))
modules = cythonize([extension], include_path=[root], compiler_directives=directives(True))
setup(ext_modules=modules, script_args=["-q", "build_ext", "--inplace"])
"""


class CompileError(Exception):
    pass


@cache
def compiled(name, source):
    root = str(Path(safemip.__file__).parents[1])
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, f"{name}.pyx").write_text(source, encoding="utf-8")
        program = f"import sys; sys.path.insert(0, {root!r}){_BUILD}"
        command = [sys.executable, "-c", program, name, root]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if run.returncode:
            raise CompileError(run.stderr)
        path = Path(folder, name + sysconfig.get_config_var("EXT_SUFFIX"))
        spec = importlib.util.spec_from_file_location(name, path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module


def c_interfaces():
    """Python's way in to the methods that only compiled code can call."""
    return compiled("c_interfaces", Path(__file__).with_name("c_interfaces.pyx").read_text())
