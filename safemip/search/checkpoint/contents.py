"""The state of a solve as plain data, and back.

The incumbent is checked exactly when it is read. Bounds, cuts and closed subtrees are as trusted as
the file is, unless a certificate is written, which derives each of them again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

import safemip
from safemip.model.problem import Point
from safemip.oracle.simplex import is_snapshot
from safemip.proof.log import ProofLog
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.driver.position import Position
from safemip.search.guidance.pseudocosts import Pseudocosts
from safemip.search.packing.exact import Numbers, Plain, Speller, check_columns
from safemip.search.packing.roots import pack_root, unpack_root
from safemip.search.packing.stage_data import (
    pack_splits,
    pack_stage,
    unpack_splits,
    unpack_stage,
)
from safemip.search.packing.trees import pack_paths, unpack_paths
from safemip.search.reformulation.change import Change
from safemip.search.state.monitor import Monitor
from safemip.search.state.stage import Step


@dataclass(frozen=True)
class _SavedSearch:
    data: Plain

    def reopen(self, search: BranchAndBound) -> None:
        tree = search.tree
        unpack_root(self.data["root"], search.engine)
        tree.take(math.inf)
        tree.current, tree.closed_share = None, self.data["closed_share"]
        for node in unpack_paths(self.data["paths"], tree.root):
            tree.push(node)
        tree.conclusion = self.data["conclusion"]


def pack_solve(monitor: Monitor, position: Position) -> Plain:
    spell, point = Speller(), monitor.incumbent.point
    stage = None if position.finished else position.stage
    search = position.search
    history = position.history if search is None else search.engine.pseudocosts.table
    return {
        "release": safemip.__version__,
        "point": None if point is None else spell.many(point),
        "bound": spell.one(monitor.earlier_bound),
        "fact": position.fact,
        "splits": pack_splits(position.splits),
        "segments": position.segments,
        "finished": position.finished,
        "stage": None if stage is None else pack_stage(stage),
        "search": None if stage is None else _pack_search(position),
        "history": None if stage is None or history is None else _pack_history(history),
        "nodes": monitor.nodes,
        "closed": monitor.closed,
    }


def unpack_solve(data: Plain, monitor: Monitor, log: ProofLog) -> tuple[Position, Point | None]:
    """Bring a new monitor to where the saved one was, but for its incumbent, which is returned."""
    numbers, incumbent = Numbers(), monitor.incumbent
    monitor.nodes, monitor.earlier_bound = data["nodes"], numbers[data["bound"]]
    monitor.closed.update(data["closed"])
    position = Position(
        fact=data["fact"],
        splits=unpack_splits(data["splits"]),
        segments=data["segments"],
        finished=data["finished"],
    )
    if data["stage"] is not None:
        position.stage = unpack_stage(data["stage"], log)
        for step in position.stage.steps:
            if isinstance(step, Step):
                continue
            defined = step.forms if isinstance(step, Change) else step.sums
            if not log.has_defined(step.first_defined, len(defined)):
                raise ValueError("its proof log lacks the columns that it names")
        _unpack_search(data, position, position.stage.problem.num_cols)
    point = None if data["point"] is None else numbers.many(data["point"])
    if point is not None:
        if not incumbent.problem.is_feasible(point):
            raise ValueError("its incumbent is not feasible")
        bound = monitor.earlier_bound
        if bound is not None and bound > incumbent.problem.objective_value(point):
            raise ValueError("its bound passes its incumbent")
    return position, point


def _pack_search(position: Position) -> Plain | None:
    """Nothing until the root has been split: work on the root is done again."""
    if isinstance(position.saved_search, _SavedSearch):
        return position.saved_search.data
    search = position.search
    if search is None or next(iter(search.tree), None) is search.tree.root:
        return None
    tree = search.tree
    return {
        "root": pack_root(search.engine),
        "paths": pack_paths(tree, tree.root),
        "closed_share": tree.closed_share,
        "conclusion": tree.conclusion,
    }


def _unpack_search(data: Plain, position: Position, columns: int) -> None:
    """Pseudocosts and bases only guide the search, and their layout belongs to one release."""
    same_release = data["release"] == safemip.__version__
    if same_release and (history := data["history"]) is not None:
        position.history = Pseudocosts(columns).table
        if history["width"] != position.history.shape[1]:
            raise ValueError("its pseudocosts have the wrong form")
        rows = np.frombuffer(history["rows"], "<f8").reshape(-1, history["width"])
        position.history[history["columns"]] = rows
    if (search := data["search"]) is not None:
        check_columns([row[1] for row in search["paths"][1:]], columns)
        for *_, hints in search["paths"]:
            if hints is None or hints[0] is None:
                continue
            if not same_release:
                hints[0] = None
            elif not is_snapshot(hints[0], columns):
                raise ValueError("an LP basis has the wrong form")
        position.saved_search = _SavedSearch(search)


def _pack_history(table: np.ndarray) -> Plain:
    columns = np.flatnonzero(table.any(axis=1))
    rows = table[columns].astype("<f8").tobytes()
    return {"width": table.shape[1], "columns": columns.tolist(), "rows": rows}
