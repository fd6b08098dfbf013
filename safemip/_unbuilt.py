"""Says why the bare source cannot be imported. In a clone, Python prefers it to an install."""

from __future__ import annotations

import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES

_FOLDER = os.path.dirname(__file__)


class _LastResort:
    """Python asks it only for modules that nothing else has found."""

    @staticmethod
    def find_spec(name: str, _path: object = None, _target: object = None) -> None:
        package, *parts = name.split(".")
        if package == __package__ and os.path.exists(os.path.join(_FOLDER, *parts) + ".pyx"):
            raise ImportError(
                f"{_FOLDER} is safemip's source, and has not been compiled for this Python. "
                "Run 'pip install -e .' in the clone, or start Python outside it."
            )


def explain_missing_modules() -> None:
    """The build itself imports the package, so the refusal waits for a compiled module."""
    sample = os.path.join(_FOLDER, "proof", "log")
    if not any(os.path.exists(sample + suffix) for suffix in EXTENSION_SUFFIXES):
        sys.meta_path.append(_LastResort())  # type: ignore[arg-type]
