"""Seeded models whose data were computed in doubles, and what HiGHS makes of them."""

from typing import NamedTuple

import highspy
import numpy as np

import safemip


class Data(NamedTuple):
    """Minimise `c x` with `low <= A x <= high` and `0 <= x <= ub`."""

    c: np.ndarray
    A: np.ndarray
    low: np.ndarray
    high: np.ndarray
    ub: float = np.inf
    integer: np.ndarray | bool = False

    def model(self):
        return safemip.Model.from_matrices(
            self.c, self.A, row_lb=self.low, row_ub=self.high, ub=self.ub, integer=self.integer
        )

    def by_highs(self):
        """Its optimum, or `None` if it calls the model infeasible."""
        highs, count = highspy.Highs(), len(self.c)
        for name, value in {"output_flag": False, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(name, value)
        columns = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.full(count, self.ub))
        highs.changeColsCost(count, columns, self.c)
        kinds = np.broadcast_to(self.integer, count).astype(np.uint8)
        highs.changeColsIntegrality(count, columns, kinds)
        for row, low, high in zip(self.A, self.low, self.high, strict=True):
            highs.addRow(low, high, np.count_nonzero(row), columns[row != 0], row[row != 0])
        highs.run()
        status = highs.getModelStatus().name
        assert status in ("kOptimal", "kInfeasible"), status
        return highs.getObjectiveValue() if status == "kOptimal" else None


def transport(rng):
    m, n = rng.integers(2, 8, 2)
    supply, demand = (
        rng.random(k) if rng.random() < 0.7 else rng.integers(1, 9, k) for k in (m, n)
    )
    sides = np.concatenate([supply / supply.sum(), demand / demand.sum()])
    A = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    return Data(rng.random(m * n), A, sides, sides)


def markov(rng, states=None):
    n = states or rng.integers(2, 12)
    P = rng.random((n, n))
    P /= P.sum(axis=1, keepdims=True)
    sides = np.append(np.zeros(n), 1)
    return Data(rng.random(n), np.vstack([P.T - np.eye(n), np.ones(n)]), sides, sides)


def knapsack(rng):
    n = rng.integers(4, 25)
    tenths = rng.integers(1, 30, n)
    values = tenths + rng.integers(0, 6, n)
    capacity = int(tenths.sum() * rng.uniform(0.2, 0.6)) / 10
    sides = np.array([-np.inf]), np.array([capacity])
    return Data(-1.0 * values, np.array([tenths * 0.1]), *sides, 1.0, True)


def mean_of_rows(rng):
    m = rng.integers(2, 6)
    n = m + rng.integers(1, 8)
    A = rng.random((m, n))
    b = A @ rng.random(n)
    sides = np.append(b, b.mean())
    return Data(rng.random(n), np.vstack([A, A.mean(axis=0)]), sides, sides)


def fixed_charges(rng):
    """A transport model in which each route that is used must be paid for."""
    flows = transport(rng)
    m, n = flows.A.shape
    A = np.block([[flows.A, np.zeros((m, n))], [np.eye(n), -np.eye(n)]])
    low, high = np.append(flows.low, np.full(n, -np.inf)), np.append(flows.high, np.zeros(n))
    c = np.append(flows.c, rng.random(n) / 20)
    return Data(c, A, low, high, 1.0, np.arange(2 * n) >= n)


def ordinary(rng):
    """Long numbers with no coincidence among them. Some of these are plainly infeasible."""
    m, n = rng.integers(2, 6), rng.integers(3, 9)
    A = rng.random((m, n))
    middle = A @ rng.random(n) * rng.choice([1, 1, 9])
    return Data(
        rng.normal(size=n), A, middle - 0.4, middle + 0.4, 2.0, rng.random(n) < rng.random()
    )


FAMILIES = {
    f.__name__: f for f in (transport, markov, knapsack, mean_of_rows, fixed_charges, ordinary)
}


def rounded_model(family, seed):
    return FAMILIES[family](np.random.default_rng(seed))


def agree(exact, floating):
    if exact is None or floating is None:
        return exact is floating
    return abs(exact - floating) <= 1e-6 * max(1, abs(exact))
