"""Times loops of LP solves against highspy's, in CPU time and interleaved.

python -m tests.benchmarks.resolves
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from itertools import product
from statistics import median
from typing import Any, NamedTuple

import highspy
import numpy as np
import typer

import safemip

_HELD_BACK = 1500  # rows from which the violated ones are drawn
_BATCH = 100


class Packing(NamedTuple):
    """Maximise `cost'x` subject to `rows x <= sides` and `x >= 0`."""

    cost: list[Any]
    rows: list[list[Any]]
    sides: list[Any]


def packing(rng: random.Random, height: int, width: int, doubles: bool, spread: int) -> Packing:
    """Dense, with whole numbers of two digits or with doubles of all 17.

    Each side is its row's sum plus up to `spread`. A small one makes most rows nearly tight.
    """

    def number(low: int, high: int) -> float:
        return rng.uniform(low, high) if doubles else rng.randint(low, high)

    rows = [[number(1, 99) for _ in range(width)] for _ in range(height)]
    sides = [sum(row) + number(0, spread) for row in rows]
    leeway = min(49, spread // 4)
    return Packing([number(50 - leeway, 50 + leeway) for _ in range(width)], rows, sides)


def ours(lp: Packing) -> tuple[safemip.Model, list[safemip.Variable]]:
    model = safemip.Model()
    x = [model.add_var() for _ in lp.cost]
    for row, side in zip(lp.rows, lp.sides, strict=True):
        model.add_constraint(_form(row, x) <= side)
    model.maximize(_form(lp.cost, x))
    return model, x


def theirs(lp: Packing) -> tuple[Any, list[Any]]:
    highs = highspy.Highs()
    highs.silent()
    x = [highs.addVariable(obj=c) for c in lp.cost]
    for row, side in zip(lp.rows, lp.sides, strict=True):
        highs.addConstr(_form(row, x) <= side)
    highs.setMaximize()
    return highs, x


def _form(coefs: list[Any], x: list[Any]) -> Any:
    return sum(a * variable for a, variable in zip(coefs, x, strict=True))


def _our_answer(model: safemip.Model, x: list[safemip.Variable]) -> list[Any]:
    result = model.solve()
    return [result.objective, *(result[variable] for variable in x)]


def _their_answer(highs: Any, count: int) -> list[float]:
    highs.run()
    return [highs.getObjectiveValue(), *highs.getSolution().col_value[:count]]


def _timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.process_time()
    answer = work(*arguments)
    return time.process_time() - started, answer


def row_generation(height: int, width: int, doubles: bool, spread: int, rounds: int) -> list[float]:
    """The medians of our round, our solve of a copy of the same LP, and highspy's round."""
    whole = packing(random.Random(1), height + _HELD_BACK, width, doubles, spread)
    first = Packing(whole.cost, whole.rows[:height], whole.sides[:height])
    (model, x), (highs, _) = ours(first), theirs(first)
    matrix, columns = np.array(whole.rows, float), np.arange(width, dtype=np.int32)

    def our_round(i: int) -> list[Any]:
        model.add_constraint(_form(whole.rows[i], x) <= whole.sides[i])
        return _our_answer(model, x)

    def their_round(i: int) -> list[float]:
        highs.addRow(-highspy.kHighsInf, whole.sides[i], width, columns, matrix[i])
        return _their_answer(highs, width)

    _our_answer(model, x)
    floats, times = _their_answer(highs, width), []
    for _ in range(rounds):
        worst = int(np.argmax(matrix @ floats[1:] - whole.sides))
        warm, exact = _timed(our_round, worst)
        copy = model.copy()
        cold, again = _timed(_our_answer, copy, copy.variables)
        peer, floats = _timed(their_round, worst)
        assert exact[0] == again[0]
        assert abs(exact[0] - floats[0]) < 1e-6 * floats[0]
        times.append((warm, cold, peer))
    return list(map(median, zip(*times, strict=True)))


def tiny_loops(size: int, doubles: bool, rounds: int) -> Iterator[tuple[str, float, float]]:
    """For each kind of loop, the medians of our time and highspy's for one pass."""
    rng = random.Random(2)
    lps = [packing(rng, size, size, doubles, 20) for _ in range(_BATCH)]
    (model, x), (highs, _) = ours(lps[0]), theirs(lps[0])
    rows = model.constraints
    changes = [(k % size, lps[0].sides[k % size] + rng.randint(-20, 20)) for k in range(_BATCH)]

    def our_changes() -> None:
        for i, side in changes:
            rows[i].ub = side
            _our_answer(model, x[:1])

    def their_changes() -> None:
        for i, side in changes:
            highs.changeRowBounds(i, -highspy.kHighsInf, side)
            _their_answer(highs, 1)

    def our_builds() -> None:
        for lp in lps:
            built, variables = ours(lp)
            _our_answer(built, variables[:1])

    def their_builds() -> None:
        for lp in lps:
            _their_answer(theirs(lp)[0], 1)

    for name, *pair in ("change", our_changes, their_changes), ("build", our_builds, their_builds):
        times = [[_timed(loop)[0] / _BATCH for loop in pair] for _ in range(rounds)]
        own, peer = map(median, zip(*times, strict=True))
        yield name, own, peer


def main(rounds: int = 15, large: bool = True, tiny: bool = True) -> None:
    for doubles, data in (False, "integers"), (True, "doubles"):
        for (height, width), spread in product([(300, 100), (100, 300)] * large, (2000, 20)):
            times = row_generation(height, width, doubles, spread, rounds)
            warm, cold, peer = (1e3 * t for t in times)
            print(
                f"{height} by {width}, {data}, spread {spread}: a round {warm:.1f} ms, "
                f"from scratch {cold:.1f} ms ({warm / cold:.2f}), highspy's round {peer:.1f} ms"
            )
        for size in (2, 5, 10) if tiny else ():
            for name, own, peer in tiny_loops(size, doubles, rounds):
                print(
                    f"{size} by {size}, {data}, {name}: {1e6 * own:.0f} us, "
                    f"highspy {1e6 * peer:.0f} us ({own / peer:.1f})"
                )


if __name__ == "__main__":
    typer.run(main)
