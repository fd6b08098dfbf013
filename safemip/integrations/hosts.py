"""What every adapter does alike: name a missing host, and refuse an unknown option."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from safemip.api.solving import Options
from safemip.model.errors import ModelError


@contextmanager
def importing(extra: str) -> Iterator[None]:
    """Turn the failed import of a host into advice on installing it."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != extra:
            raise
        advice = f"safemip.integrations.{extra} needs {extra}: pip install 'safemip[{extra}]'"
        raise ModuleNotFoundError(advice, name=extra) from error


def solve_options(given: Mapping[str, Any], aliases: Mapping[str, str]) -> dict[str, Any]:
    """The arguments of `safemip.solve`, from options under their own names or the host's."""
    known = [*aliases, *Options.__annotations__]
    options = {name: value for name, value in given.items() if value is not None}
    if unknown := [name for name in options if name not in known]:
        raise ModelError(
            f"safemip does not support the option {unknown[0]!r}; it has {', '.join(known)}"
        )
    return {aliases.get(name, name): value for name, value in options.items()}
