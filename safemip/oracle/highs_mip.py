"""HiGHS's own branch and bound, on a short leash, as a source of guesses at good points."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from safemip.bounds.float_lp import Doubles, FloatLp, row_of_entries
from safemip.oracle.highs_thread import run_apart
from safemip.runtime.budget import Budget

# HiGHS's branch and bound rescales the model, and then goes on even if its LP solver refuses the
# result, for an entry of 1e15 or a bound of 1e20. That ends in a segmentation fault. These limits
# leave room for its presolve, which multiplies the spans of the rows that it merges.
_WIDEST_ROW = 1e7
_LARGEST_BOUND = 1e15


@dataclass(frozen=True)
class Leash:
    """Limits on one run. All but `seconds` give the same run every time."""

    nodes: int
    polls: float = math.inf
    """How often HiGHS may ask whether to go on."""
    seconds: float = math.inf
    points: int = 2**31 - 1


@dataclass
class Findings:
    points: list[Doubles] = field(default_factory=list)
    """Best first."""
    finished: bool = False
    """HiGHS believes that there is nothing better."""
    polls: int = 0
    work: float = 0.0
    """A rough but repeatable estimate of the run's time, in nanoseconds."""


def search_points(
    lp: FloatLp,
    integer: NDArray[np.bool_],
    cutoff: float,
    leash: Leash,
    budget: Budget,
    **options: Any,
) -> Findings:
    """Look for points of `lp` whose value is at most `cutoff`. `options` are HiGHS's own."""
    from highspy import _core  # slow to import, and many solves never get here

    core: Any = _core
    highs = core._Highs()
    settings = {
        "output_flag": False,
        "threads": 1,
        "mip_max_nodes": leash.nodes,
        "mip_max_improving_sols": leash.points,
        "mip_rel_gap": 1e-9,
        "mip_improving_solution_save": True,
        "objective_bound": cutoff,
        "time_limit": min(leash.seconds, budget.remaining()),
    }
    for name, value in (settings | options).items():
        highs.setOptionValue(name, value)
    findings = Findings()
    if not _load(highs, core, lp, integer):
        return findings

    def wants_stop() -> bool:
        findings.polls += 1
        return budget.exhausted() or findings.polls > leash.polls

    run_apart(highs, [core.cb.HighsCallbackType.kCallbackMipInterrupt], wants_stop)
    info = highs.getInfo()
    findings.finished = highs.getModelStatus().name in ("kOptimal", "kInfeasible")
    size, nodes = len(lp.value) + len(lp.lhs), max(info.mip_node_count, 0)
    findings.work = (
        min(findings.polls, 40) * (1e7 + 2e3 * min(size, 30_000))
        + max(info.simplex_iteration_count, 0) * (1e4 + 2 * size)
        + nodes * 3e5
        + size * 2e4
    )
    solution = highs.getSolution()
    points = [solution.col_value] if solution.value_valid else []
    points += [saved.col_value for saved in reversed(highs.getSavedMipSolutions()[-3:])]
    findings.points = [np.array(point) for point in points if len(point) == len(lp.cost)]
    return findings


def _load(highs: Any, core: Any, lp: FloatLp, integer: NDArray[np.bool_]) -> bool:
    """Pass the model, with large rows scaled down by powers of two, unless it is out of range."""
    rows = row_of_entries(lp)
    smallest = np.full(len(lp.lhs), np.inf)
    largest = np.zeros(len(lp.lhs))
    np.minimum.at(smallest, rows, np.abs(lp.value))
    np.maximum.at(largest, rows, np.abs(lp.value))
    if (largest / _WIDEST_ROW > smallest).any():
        return False
    largest = largest.clip(1)
    middle = np.sqrt(np.minimum(smallest, largest) * largest)
    scale = np.where(largest > 1e4, 2.0 ** -np.floor(np.log2(middle)), 1.0)
    lower, lhs = (_dropping_huge(ends, -np.inf) for ends in (lp.lower, lp.lhs * scale))
    upper, rhs = (_dropping_huge(ends, np.inf) for ends in (lp.upper, lp.rhs * scale))
    rowwise, minimize, offset = 2, 1, 0.0
    status = highs.passModel(
        len(lp.cost), len(lp.lhs), len(lp.value), rowwise, minimize, offset,
        lp.cost, lower, upper, lhs, rhs,
        lp.start, lp.index, lp.value * scale[rows], integer.astype(np.int32),
    )  # fmt: skip
    return status != core.HighsStatus.kError


def _dropping_huge(ends: Doubles, infinity: float) -> Doubles:
    return np.where(np.abs(ends) < _LARGEST_BOUND, ends, infinity)
