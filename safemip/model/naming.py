"""Unique names for variables and constraints."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from safemip.model.errors import ModelError
from safemip.model.scalars import describe

# The underscore keeps a made-up name clear of one that the caller may choose later, like `c1`.
_PREFIXES = {"variable": "_x", "constraint": "_c", "logical constraint": "_l"}


class Joint(Collection[str]):
    """The names of two kinds that may not clash. Only the first counts towards a made-up name."""

    def __init__(self, counted: Collection[str], others: Collection[str]) -> None:
        self._counted = counted
        self._others = others

    def __contains__(self, name: object) -> bool:
        return name in self._counted or name in self._others

    def __iter__(self) -> Iterator[str]:
        return chain(self._counted, self._others)

    def __len__(self) -> int:
        return len(self._counted)


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, with a number after it if it is taken."""
    candidate, number = name, len(taken)
    while candidate in taken:
        candidate, number = f"{name}_{number}", number + 1
    return candidate


def new_name(name: object, taken: Collection[str], kind: str) -> str:
    """The caller's name for a variable or constraint once it is checked, or else a made-up one."""
    if name is None:
        return unused_name(f"{_PREFIXES[kind]}{len(taken)}", taken)
    if not isinstance(name, str) or not name:
        raise ModelError(f"a {kind}'s name must be nonempty text, not {describe(name)}")
    if name in taken:
        raise ModelError(f"there is already a {kind.split()[-1]} named {describe(name)}")
    return str(name)


def indexed_names(stem: str, keys: Iterable[object], taken: Collection[str]) -> list[str]:
    """New variable names like `x_3`, or like `x_a_b` for a key that is a tuple."""
    new_name(stem, (), "variable")
    names: dict[str, None] = {}
    for key in keys:
        name = "_".join(map(str, (stem, *key))) if isinstance(key, tuple) else f"{stem}_{key}"
        names[new_name(name, names if name in names else taken, "variable")] = None
    return list(names)
