"""Spares the command those parts of its libraries' imports that it has no use for.

This changes `sys.modules`, so only a process of safemip's own may do it.
"""

from __future__ import annotations

import importlib
import importlib.util
import sys
from types import ModuleType

_NUMPY_HELP_TEXTS = ("numpy._core._add_newdocs", "numpy._core._add_newdocs_scalars")
_FLINT_TYPES = ("fmpz", "fmpq")


def trim_imports() -> None:
    """Call this before numpy and flint are imported."""
    for name in _NUMPY_HELP_TEXTS:
        sys.modules.setdefault(name, ModuleType(name))
    if "flint" not in sys.modules:
        _defer_flint()


def _defer_flint() -> None:
    """The package loads some forty extensions. Let it wait for a name that is not one of ours."""
    spec = importlib.util.find_spec("flint")
    if spec is None or spec.loader is None or sys.platform != "linux":
        return  # Elsewhere the package may have to tell the loader where its libraries are.
    package, loader = importlib.util.module_from_spec(spec), spec.loader

    def load(name: str) -> object:
        if name in _FLINT_TYPES:
            vars(package)[name] = getattr(importlib.import_module(f"flint.types.{name}"), name)
        else:
            del vars(package)["__getattr__"]
            loader.exec_module(package)
        return getattr(package, name)

    vars(package)["__getattr__"] = load
    sys.modules["flint"] = package
