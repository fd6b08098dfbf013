"""Times tours with lazy subtour rows, and the list of all ways to place queens.

python -m tests.benchmarks.modelling
"""

import math
import random
import time
from itertools import combinations

import typer

import safemip
from tests.api.test_lists import queens


def tour(cities, seed):
    """Random points in a square. The function cuts off each loop of a point."""
    rng, model = random.Random(seed), safemip.Model()
    places = [(rng.randint(0, 1000), rng.randint(0, 1000)) for _ in range(cities)]
    road = model.add_vars(combinations(range(cities), 2), "road", ub=1, integer=True)
    model.minimize(sum(round(math.dist(places[a], places[b])) * road[a, b] for a, b in road))
    for city in range(cities):
        model.add_constraint(sum(road[pair] for pair in road if city in pair) == 2)

    def separate(values):
        loop_of = {city: frozenset([city]) for city in range(cities)}
        for a, b in (pair for pair in road if values[road[pair]]):
            joined = loop_of[a] | loop_of[b]
            loop_of.update(dict.fromkeys(joined, joined))
        for loop in set(loop_of.values()) - {frozenset(range(cities))}:
            yield sum(road[pair] for pair in combinations(sorted(loop), 2)) <= len(loop) - 1

    return model, separate


def main(seeds: int = 10) -> None:
    for cities in (50, 100):
        times = []
        for seed in range(seeds):
            model, separate = tour(cities, seed)
            started = time.perf_counter()
            assert model.solve(lazy=separate).status == "optimal"
            times.append(time.perf_counter() - started)
        times.sort()
        print(f"{cities} cities: median {times[seeds // 2]:.2f} s, slowest {times[-1]:.2f} s")
    for size in (8, 10):
        result = queens(size)[0].solve(solutions=1000)
        assert result.exhausted
        print(f"{size} queens: all {len(result.solutions)} ways in {result.seconds:.2f} s")


if __name__ == "__main__":
    typer.run(main)
