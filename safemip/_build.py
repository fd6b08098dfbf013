"""The setuptools command that compiles every Cython module, on all cores. Unused at run time."""

from __future__ import annotations

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension
from setuptools.command.build_ext import build_ext

# The error bounds count one rounding for each operation as written, so none may be fused.
_FLAGS = {
    "msvc": ["/O2", "/fp:strict"],
    "unix": ["-O2", "-g0", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-w"],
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
        translated = cythonize(
            self.extensions,
            nthreads=self.parallel if os.name == "posix" and os.uname().sysname == "Linux" else 0,
            build_dir="build",
            quiet=True,
            compiler_directives={"language_level": 3, "binding": False, "auto_pickle": False},
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            extension.extra_compile_args = _FLAGS.get(self.compiler.compiler_type, _FLAGS["unix"])
        super().build_extensions()
