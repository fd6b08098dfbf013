"""Turns words into exact numbers, and lists of them into integers over one denominator."""

from __future__ import annotations

import json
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
_LONG_DENOMINATOR = 1 << 1000
_decode = json.JSONDecoder().raw_decode  # the fastest reader of integers that Python has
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


def pairs(text: str) -> tuple[list[int], list[Number], list[int] | None]:
    """A count and that many pairs, as indices, values and positive divisors (`None` if all 1).

    The caller must check the indices, which may be negative.
    """
    others = text.encode().translate(None, b"-0123456789 ")
    try:
        if not others:  # With commas for spaces, JSON can read it as nothing but integers.
            whole = _decode(f"[{text.rstrip().replace(' ', ',')}]")[0]
            if len(whole) == 1 + 2 * whole[0]:
                return whole[1::2], whole[2::2], None
        elif not others.strip(b"/") and len(words := text.split()) == 1 + 2 * int(words[0]):
            values: list[Number] = []
            divisors = []
            for word in words[2::2]:
                above, slash, below = word.partition("/")
                values.append(int(above))
                divisors.append(int(below) if slash else 1)
            if min(divisors) > 0:
                return list(map(int, words[1::2])), values, divisors
    except ValueError:  # a leading zero, a number too long for `int`, or a fault
        pass
    words = text.split()
    if len(words) != 1 + 2 * natural(words[0]):
        raise Rejected(f"the number of its pairs is not {words[0]}")
    return list(map(natural, words[1::2])), list(map(number, words[2::2])), None


def multiple(word: str, factor: int) -> Number:
    """The number `word` times `factor`, as an `int` if it is whole."""
    value = number(word) * factor
    return int(value.numerator) if value.denominator == 1 else value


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
