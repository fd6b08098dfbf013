"""Shifts `s` that minimise the largest `weight[i, j] + s[j] - s[i]` of a complete digraph.

The least value is the greatest mean weight of a cycle. With that mean less the weights as lengths,
no cycle is negative, and the shortest distances from an outside node are such shifts.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles
from safemip.runtime.budget import Budget

Weights = NDArray[np.floating]
"""A square array that is finite but for minus infinity on its diagonal."""

_ROWS_AT_ONCE = 64
_POLICY_ROUNDS = 200
_IMPROVEMENT = 1e-9


def balancing_shifts(weights: Weights, budget: Budget) -> Doubles:
    if len(weights) < 2:
        return np.zeros(len(weights))
    mean, potential = _maximum_mean_cycle(weights, budget)
    # Dijkstra's algorithm, on lengths that the potential makes nonnegative.
    distance, waiting = np.zeros(len(weights)), np.ones(len(weights), bool)
    while waiting.any():
        budget.check()
        node = np.where(waiting, distance - potential, np.inf).argmin()
        waiting[node] = False
        np.minimum(distance, distance[node] + mean - weights[node], out=distance, where=waiting)
    return distance


def largest_weight(weights: Weights, shifts: Doubles, budget: Budget) -> float:
    return float((_best_edges(weights, shifts, budget)[1] - shifts).max())


def _best_edges(weights: Weights, bonus: Doubles, budget: Budget) -> tuple[NDArray, Doubles]:
    """For each node the head that maximises weight plus bonus, and that maximum."""
    heads = np.empty(len(weights), np.int64)
    for first in range(0, len(weights), _ROWS_AT_ONCE):
        budget.check()
        block = slice(first, first + _ROWS_AT_ONCE)
        heads[block] = (weights[block] + bonus).argmax(axis=1)
    return heads, weights[np.arange(len(heads)), heads] + bonus[heads]


def _maximum_mean_cycle(weights: Weights, budget: Budget) -> tuple[float, Doubles]:
    """Howard's policy iteration. The potential has `weight[i, j] - mean + p[j] <= p[i]`."""
    policy = _best_edges(weights, np.zeros(len(weights)), budget)[0].tolist()
    for _ in range(_POLICY_ROUNDS):
        mean, root = max(_cycles(weights, policy))
        potential = _potential(weights, policy, mean, root)
        heads, values = _best_edges(weights, potential, budget)
        better = values - mean > potential + _IMPROVEMENT
        if not better.any():
            break
        policy = np.where(better, heads, policy).tolist()
    return mean, potential


def _cycles(weights: Weights, policy: list[int]) -> list[tuple[float, int]]:
    """The mean weight and the least node of each cycle that following `policy` leads into."""
    walked_from, cycles = [-1] * len(policy), []
    for first in range(len(policy)):
        node, path = first, []
        while walked_from[node] < 0:
            walked_from[node] = first
            path.append(node)
            node = policy[node]
        if path and walked_from[node] == first:
            cycle = sorted(path[path.index(node) :])
            mean = weights[cycle, [policy[i] for i in cycle]].mean(dtype=np.float64)
            cycles.append((float(mean), cycle[0]))
    return cycles


def _potential(weights: Weights, policy: list[int], mean: float, root: int) -> Doubles:
    """The weight less `mean` of each node's way to `root`. Other cycles are opened towards it."""
    for _, node in _cycles(weights, policy):
        if node != root:
            policy[node] = root
    gains = (weights[np.arange(len(policy)), policy].astype(np.float64) - mean).tolist()
    potential = {root: 0.0}
    for node in range(len(policy)):
        path = []
        while node not in potential:
            path.append(node)
            node = policy[node]
        for tail in reversed(path):
            potential[tail] = gains[tail] + potential[policy[tail]]
    return np.array([potential[node] for node in range(len(policy))])
