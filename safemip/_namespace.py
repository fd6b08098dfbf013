"""How the names of the `safemip` package are found: lazily, and two of them with two meanings.

`verify` and `bounds` are each a public function and a subpackage. Importing a subpackage binds it
on its parent, so a plain function would be overwritten, and keeping the function instead would
break `safemip.verify.x`. Each name therefore always holds the subpackage, made callable as it is
bound. The subpackages themselves know nothing of this.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import Any

_HOMES = {
    "Constraint": "model.constraint",
    "Expression": "model.expression",
    "FileError": "model.errors",
    "IndicatorConstraint": "model.logic.handles",
    "LogicalConstraint": "model.logic.handles",
    "Model": "api.model",
    "ModelError": "model.errors",
    "NoSolutionError": "model.values",
    "Progress": "api.progress",
    "ProofError": "model.errors",
    "Result": "api.result",
    "RoundedDataWarning": "model.errors",
    "SafeMIPError": "model.errors",
    "SosConstraint": "model.logic.handles",
    "Status": "model.outcome",
    "UnprovenWarning": "model.errors",
    "Values": "model.values",
    "Variable": "model.expression",
    "analyze": "api.analyses",
    "bounds": "api.analyses",
    "check": "api.audits",
    "explain": "api.explanations",
    "milp": "api.milp",
    "quicksum": "model.expression",
    "read": "api.model",
    "scale": "api.analyses",
    "solve": "api.solving",
    "verify": "api.certificates",
}
_ALSO_SUBPACKAGES = ("bounds", "verify")


def _definition(name: str) -> Any:
    return getattr(import_module(f"safemip.{_HOMES[name]}"), name)


class CallableSubpackage(ModuleType):
    """A subpackage that stands in for the public function of the same name."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._function()(*args, **kwargs)

    def _function(self) -> Any:
        return _definition(self.__name__.rpartition(".")[2])

    @property
    def __signature__(self) -> Any:
        return import_module("inspect").signature(self._function())

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name, as a function does, so that it can be handed to a process pool."""
        return import_module, (self.__name__,)


class Namespace(ModuleType):
    """The class of the `safemip` module."""

    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'safemip' has no attribute {name!r}", name=name, obj=self)
        found = import_module(f"safemip.{name}") if name in _ALSO_SUBPACKAGES else _definition(name)
        setattr(self, name, found)
        return found

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _ALSO_SUBPACKAGES and type(value) is ModuleType:
            value.__class__ = CallableSubpackage
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *_HOMES})
