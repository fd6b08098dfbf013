"""Turns words into exact numbers, and lists of them into integers over one denominator."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import repeat
from math import lcm
from operator import floordiv, mul
from typing import Any

from flint import fmpq, fmpz

from safemip.verify.verification import Rejected, brief, unexpected

Number = int | fmpq  # Python's integers are the faster while short, and the two mix exactly.

_SHORT = 600  # Python converts so many digits under any setting, and faster than flint
_SMALL: dict[str, Number] = {
    str(k): k for k in range(-1024, 1025)
}  # A look-up is faster than `int`.
_LONG_DENOMINATOR = 1 << 1000
_NUMBER = re.compile(r"(?:(-)|\+)?(?=\.?[0-9])([0-9]*)(?:/([0-9]+)|\.([0-9]*))?")


def natural(word: str, limit: int = 1 << 62) -> int:
    """An index or a count, which must be under `limit`."""
    if not (word.isdigit() and word.isascii() and len(word) < 20):
        raise unexpected(word, "an index or a count")
    if (value := int(word)) >= limit:
        raise Rejected(f"{value} is out of range: it must be under {limit}")
    return value


def number(word: str) -> Number:
    """An integer, a fraction or a finite decimal."""
    return _short_number(word) if len(word) < _SHORT else _parse(word, fmpz)


def ratios(words: list[str]) -> tuple[list[Number], list[int] | None]:
    """The numbers `words` as values and positive divisors, with `None` for divisors of 1."""
    if words and words[0] in _SMALL and words[-1] in _SMALL:
        try:
            return [*map(_SMALL.__getitem__, words)], None
        except KeyError:
            pass
    text = "".join(words)
    short = len(text) < _SHORT or max(map(len, words)) < _SHORT
    if short and text.isascii() and "_" not in text:  # Then `int` takes only a sign and digits.
        try:
            if "/" not in text:
                return list(map(int, words)), None
            values: list[Number] = []
            divisors = []
            for word in words:
                above, slash, below = word.partition("/")
                values.append(int(above))
                divisors.append((int(below) if below.isdigit() else 0) if slash else 1)
            if 0 not in divisors:
                return values, divisors
        except ValueError:
            pass
    return list(map(number, words)), None


def multiple(word: str, factor: int) -> Number:
    """The number `word` times `factor`, as an `int` where that is cheap to see."""
    if word in _SMALL:
        return _SMALL[word] * factor
    (value,), divisors = ratios([word])
    value *= factor
    if divisors is None:
        return value
    whole, rest = divmod(value.numerator, divisors[0])
    return fmpq(value.numerator, divisors[0]) if rest else int(whole)


def over_one_denominator(values: list[Number], divisors: list[int]) -> tuple[list[Number], int]:
    """The numerators of `values / divisors` and their denominator, which is 1 rather than long."""
    if len(divisors) == 1:
        return values, divisors[0]
    common = 1
    for divisor in set(divisors):
        common = lcm(common, divisor)
        if common > _LONG_DENOMINATOR:
            return [a if d == 1 else fmpq(a) / d for a, d in zip(values, divisors, strict=True)], 1
    return list(map(mul, values, map(floordiv, repeat(common), divisors))), common


@lru_cache(maxsize=1 << 14)
def _short_number(word: str) -> Number:
    return _parse(word, int)


def _parse(word: str, integer: Callable[[str], Any]) -> Number:
    match = _NUMBER.fullmatch(word)
    if match is None:
        raise unexpected(word, "a number")
    sign, whole, below, decimals = match.groups("")
    numerator = integer(sign + whole + decimals)
    denominator = integer(below or "1" + "0" * len(decimals))
    if not denominator:
        raise Rejected(f"{brief(word)} divides by zero")
    return numerator if integer is int and denominator == 1 else fmpq(numerator, denominator)
