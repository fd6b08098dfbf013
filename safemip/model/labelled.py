"""Data that carries labels, as that of pandas and xarray does, put in the order of its labels.

Neither library is imported. Labels `0, 1, 2, ...` in that order are what an unlabelled object gets,
so where they fit nothing they count as none.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from safemip.model.errors import ModelError
from safemip.model.scalars import describe

Labels = Sequence[Hashable]


def as_pandas(values: Any) -> Any:
    """An xarray vector or matrix as a Series or a DataFrame. Anything else is itself."""
    is_xarray = hasattr(values, "coords") and hasattr(values, "to_pandas")
    return values.to_pandas() if is_xarray and getattr(values, "ndim", 0) in (1, 2) else values


def labels_of(values: Any, axis: int = 0) -> Labels | None:
    """The labels along an axis, where -1 is that of a matrix's columns or of a vector."""
    values = as_pandas(values)
    return values.axes[axis].tolist() if hasattr(values, "iloc") else None


def own_labels(values: Any, axis: int = 0) -> Labels | None:
    """The same, unless they only count the entries."""
    labels = labels_of(values, axis)
    return None if labels is None or _same(labels, range(len(labels))) else labels


def aligned(
    values: Any,
    name: str,
    *orders: Labels | None,
    required: bool,
    axis: int = 0,
    may_have_spare: bool = False,
) -> Any:
    """`values` in the first of the `orders` that its labels cover, and as it is if it has none.

    Labels that cover none are refused if a match is `required`. Otherwise they say nothing of the
    model, and the entries go by position.
    """
    labels = labels_of(values, axis)
    if labels is None:
        return values
    positions = {label: position for position, label in enumerate(labels)}
    missing: list[Hashable] = []
    for order in (order for order in orders if order is not None):
        if _same(order, labels):
            return values
        if absent := [label for label in order if label not in positions]:
            missing = missing or absent
            continue
        if len(positions) < len(labels):
            raise ModelError(f"{name} has a label twice")
        wanted = set(order)
        if not may_have_spare and (spare := [label for label in labels if label not in wanted]):
            raise ModelError(f"{name} has an entry labelled {_shown(spare[0])}, which fits nothing")
        values = as_pandas(values)
        return values.take([positions[label] for label in order], axis=axis % values.ndim)
    if required and missing and own_labels(values, axis) is not None:
        raise ModelError(
            f"{name} has no entry labelled {_shown(missing[0])}; "
            "to go by position, pass its .to_numpy()"
        )
    return values


def _same(first: Labels, second: Labels) -> bool:
    """As keys of a dict. A label may be a variable, whose `==` makes a constraint."""
    return len(first) == len(second) and all(a in {b} for a, b in zip(first, second, strict=True))


def _shown(label: Hashable) -> str:
    return str(label) if isinstance(label, tuple) else describe(label)


def along(values: Any, name: str, labels: Labels | None, *fallbacks: Labels, axis: int = 0) -> Any:
    """`values` in the order of another argument's `labels`, or failing that of the `fallbacks`."""
    return aligned(values, name, labels, *fallbacks, required=labels is not None, axis=axis)


def key_labels(keys: Any) -> Sequence[Any]:
    """The labels that the keys of `add_vars` stand for."""
    if isinstance(keys, Integral) and int(keys) >= 0:
        return range(int(keys))
    if isinstance(keys, str) or not isinstance(keys, Iterable):
        raise ModelError(f"add_vars needs a count or an iterable of keys, not {describe(keys)}")
    labels = list(keys)
    if len(set(labels)) < len(labels):
        raise ModelError("the keys of add_vars must be distinct")
    return labels


def looked_up(values: Mapping[Any, Any], labels: Sequence[Any], name: str) -> list[Any]:
    try:
        return [values[label] for label in labels]
    except KeyError as error:
        raise ModelError(f"{name} has no value for the key {error}") from None
