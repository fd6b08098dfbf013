"""Spares the command the loading of flint's forty extensions, which outlasts a small solve.

That rests on how the package is laid out, so it is done only for the releases named here. Any other
is imported as usual. It changes `sys.modules`, so only a process of safemip's own may do it.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys

_KNOWN_RELEASES = ("0.9.0",)
_EARLY_TYPES = ("fmpz", "fmpq")


def defer_flint() -> None:
    """Let the package wait for a name that is not one of ours. Call this before it is imported."""
    spec = None if "flint" in sys.modules else importlib.util.find_spec("flint")
    # Elsewhere the package may have to tell the loader where its libraries are.
    if sys.platform != "linux" or spec is None or spec.loader is None or spec.origin is None:
        return
    # `importlib.metadata` would take longer than all that this saves.
    site = os.path.dirname(os.path.dirname(spec.origin))
    if not any(os.path.isdir(f"{site}/python_flint-{one}.dist-info") for one in _KNOWN_RELEASES):
        return
    package, loader = importlib.util.module_from_spec(spec), spec.loader

    def load(name: str) -> object:
        if name in _EARLY_TYPES:
            vars(package)[name] = getattr(importlib.import_module(f"flint.types.{name}"), name)
        else:
            del vars(package)["__getattr__"]
            loader.exec_module(package)
        return getattr(package, name)

    vars(package)["__getattr__"] = load
    sys.modules["flint"] = package
