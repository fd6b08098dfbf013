"""Exact numbers as text, and problems made of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flint import fmpq

from safemip.model.logic.switch import Switch
from safemip.model.problem import Problem

Plain = dict[str, Any]


class Speller:
    """Writes numbers as `p/q`. Models share one object among equal numbers, and so do the texts."""

    def __init__(self) -> None:
        self._texts: dict[int, str] = {}
        self._alive: list[object] = []

    def one(self, value: fmpq | int | None) -> str | None:
        key = id(value)
        if value is not None and key not in self._texts:
            self._texts[key] = str(fmpq(value))
            self._alive.append(value)
        return self._texts.get(key)

    def many(self, values: Iterable[fmpq | int | None]) -> list[str | None]:
        return list(map(self.one, values))


class Numbers(dict[str | None, Any]):
    """The number that each text spells, made once. `None` stays `None`."""

    def __missing__(self, text: str | None) -> fmpq | None:
        value = self[text] = None if text is None else fmpq(text)
        return value

    def many(self, texts: Iterable[str | None]) -> list[Any]:
        return list(map(self.__getitem__, texts))


def pack_problem(problem: Problem) -> Plain:
    """A minimisation, without its names."""
    spell = Speller()
    return {
        "cost": spell.many(problem.cost),
        "lower": spell.many(problem.lower),
        "upper": spell.many(problem.upper),
        "integer": list(map(bool, problem.integer)),
        "row_cols": problem.row_cols,
        "row_coefs": list(map(spell.many, problem.row_coefs)),
        "lhs": spell.many(problem.lhs),
        "rhs": spell.many(problem.rhs),
        "offset": spell.one(problem.offset),
        **({"switches": list(map(list, problem.switches))} if problem.switches else {}),
    }


def unpack_problem(data: Plain) -> Problem:
    numbers = Numbers()
    for columns in data["row_cols"]:
        check_columns(columns, len(data["cost"]))
    return Problem(
        cost=numbers.many(data["cost"]),
        lower=numbers.many(data["lower"]),
        upper=numbers.many(data["upper"]),
        integer=data["integer"],
        row_cols=data["row_cols"],
        row_coefs=list(map(numbers.many, data["row_coefs"])),
        lhs=numbers.many(data["lhs"]),
        rhs=numbers.many(data["rhs"]),
        offset=numbers[data["offset"]],
        switches=tuple(Switch(*fields) for fields in data.get("switches", ())),
    )


def check_columns(columns: list[int], count: int) -> None:
    """Compiled code indexes by these without looking."""
    if columns and not 0 <= min(columns) <= max(columns) < count:
        raise ValueError("a column is out of range")
