"""Names that do not collide."""

from __future__ import annotations

from collections.abc import Callable, Sequence


def fresh_name(wish: str, taken: set[str]) -> str:
    """`wish`, numbered if need be to differ from all that is `taken`, which it then joins."""
    name, count = wish, 1
    while name in taken:
        count += 1
        name = f"{wish}_{count}"
    taken.add(name)
    return name


def usable_names(names: Sequence[str], is_usable: Callable[[str], bool], prefix: str) -> list[str]:
    """`names`, with `prefix` and the position standing in for each unusable or repeated one."""
    taken = set(names)
    chosen: dict[str, None] = {}
    for position, name in enumerate(names):
        usable = name not in chosen and is_usable(name)
        chosen[name if usable else fresh_name(f"{prefix}{position}", taken)] = None
    return list(chosen)
