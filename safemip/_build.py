"""The setuptools command that compiles every Cython module, on all cores. Unused at run time.

`SAFEMIP_BUILD=strict` makes every warning an error. `SAFEMIP_BUILD=checked` also turns on Cython's
checks and the address sanitizer, at several times the running time.
"""

from __future__ import annotations

import os
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension
from setuptools.command.build_ext import build_ext

_MODES = ("plain", "strict", "checked")
# The error bounds count one rounding for each operation as written, so none may be fused.
_UNIX_FLAGS = ["-O2", "-g0", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-Wall"]
_MSVC_FLAGS = ["/O2", "/fp:strict", "/W3"]
_SANITIZER = ["-fsanitize=address", "-fno-omit-frame-pointer", "-O1", "-g1"]


def directives(checked: bool) -> dict[str, bool | int]:
    """For every module: no index is negative, and C numbers divide as they do in C."""
    return {
        "language_level": 3,
        "binding": False,
        "auto_pickle": False,
        "wraparound": False,
        "cdivision": True,
        "boundscheck": checked,
        "initializedcheck": checked,
        "nonecheck": checked,
    }


class BuildExtensions(build_ext):
    parallel: int | None

    def finalize_options(self) -> None:
        sources = sorted(Path("safemip").rglob("*.pyx"))
        self.distribution.ext_modules = [
            Extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in sources
        ]
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count() or 1

    def build_extensions(self) -> None:
        mode = os.environ.get("SAFEMIP_BUILD") or "plain"
        if mode not in _MODES:
            raise SystemExit(f"SAFEMIP_BUILD is {mode!r}, and not one of {', '.join(_MODES)}")
        Options.warning_errors = mode != "plain"
        translated = cythonize(
            self.extensions,
            nthreads=self.parallel if os.name == "posix" and os.uname().sysname == "Linux" else 0,
            build_dir=f"build/{mode}",  # Cython would not notice that the directives have changed.
            quiet=True,
            compiler_directives=directives(mode == "checked"),
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            extension.extra_compile_args, extension.extra_link_args = self._flags(mode)
        super().build_extensions()

    def _flags(self, mode: str) -> tuple[list[str], list[str]]:
        """For the compiler, and for the linker."""
        if self.compiler.compiler_type == "msvc":
            return _MSVC_FLAGS + ["/fsanitize=address"] * (mode == "checked"), []
        sanitizer = _SANITIZER if mode == "checked" else []
        return _UNIX_FLAGS + ["-Werror"] * (mode != "plain") + sanitizer, sanitizer
