"""A stage as plain data: its problem, the facts behind it, and the way back to the original."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random
from typing import Any

from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.search.packing.exact import (
    Numbers,
    Plain,
    Speller,
    pack_problem,
    unpack_problem,
)
from safemip.search.presolve.postsolve import Postsolve, Recovery
from safemip.search.reformulation.change import Affine, Change
from safemip.search.state.cutoff import ObjectiveSplit
from safemip.search.state.stage import Stage, Step
from safemip.search.symmetry.merging import Group, Merge


def pack_stage(stage: Stage) -> Plain:
    facts = stage.facts
    return {
        "problem": pack_problem(stage.problem),
        "facts": [facts.lower, facts.upper, facts.lhs, facts.rhs],
        "steps": list(map(_pack_any, stage.steps)),
    }


def unpack_stage(data: Plain, log: ProofLog) -> Stage:
    """`log` is on the original problem."""
    problem = unpack_problem(data["problem"])
    steps = tuple(map(_unpack_any, data["steps"]))
    for step in steps:
        log = step.view(log, problem.cost if step is steps[-1] else ())
    return Stage(problem, Facts(*data["facts"]), log, steps)


def with_rows_shuffled(data: Plain, random: Random) -> Plain:
    """The same stage, on which the simplex and the separators break their ties otherwise."""
    problem, (lower, upper, *sides) = data["problem"], data["facts"]
    order = random.sample(range(len(problem["lhs"])), len(problem["lhs"]))
    rows = {
        key: [problem[key][i] for i in order] for key in ("row_cols", "row_coefs", "lhs", "rhs")
    }
    facts = [lower, upper, *([side[i] for i in order] for side in sides)]
    return {**data, "problem": {**problem, **rows}, "facts": facts}


def pack_splits(splits: Iterable[ObjectiveSplit]) -> list[Any]:
    return [
        [split.better, split.no_better, [[fact, str(weight)] for fact, weight in split.premises]]
        for split in splits
    ]


def unpack_splits(data: list[Any]) -> list[ObjectiveSplit]:
    numbers = Numbers()
    return [
        ObjectiveSplit(better, no_better, [(fact, numbers[weight]) for fact, weight in premises])
        for better, no_better, premises in data
    ]


def _pack_any(step: Step | Change | Merge) -> Plain:
    if isinstance(step, Merge):
        return {
            "input_columns": step.inputs,
            "groups": list(map(list, step.groups)),
            "proof": [step.first_defined, step.objective_link],
        }
    return _pack_change(step) if isinstance(step, Change) else _pack_step(step)


def _unpack_any(data: Plain) -> Step | Change | Merge:
    if "groups" in data:
        groups = [Group(*group) for group in data["groups"]]
        return Merge(data["input_columns"], groups, *data.get("proof", ()))
    return _unpack_change(data) if "forms" in data else _unpack_step(data)


def _pack_step(step: Step) -> Plain:
    postsolve, spell = step.postsolve, Speller()
    return {
        "columns": step.columns,
        "objective_link": step.objective_link,
        "input_columns": postsolve.num_cols,
        "constants": [list(postsolve.constants), spell.many(postsolve.constants.values())],
        "recoveries": [_pack_recovery(recovery, spell) for recovery in postsolve.recoveries],
    }


def _unpack_step(data: Plain) -> Step:
    numbers = Numbers()
    postsolve = Postsolve(
        data["input_columns"],
        _terms(data["constants"], numbers),
        [_unpack_recovery(recovery, numbers) for recovery in data["recoveries"]],
    )
    return Step(data["columns"], postsolve, data["objective_link"])


def _pack_change(change: Change) -> Plain:
    spell = Speller()

    def pack(form: Affine) -> list[Any]:
        return [[list(form.terms), spell.many(form.terms.values())], spell.one(form.constant)]

    return {
        "input_columns": change.inputs,
        "forms": list(map(pack, change.forms)),
        "gone": [[column, pack(way)] for column, way in change.gone.items()],
        "first_defined": change.first_defined,
        "objective_link": change.objective_link,
        "scale": spell.one(change.scale),
    }


def _unpack_change(data: Plain) -> Change:
    numbers = Numbers()

    def unpack(form: list[Any]) -> Affine:
        return Affine(_terms(form[0], numbers), numbers[form[1]])

    if not numbers[data["scale"]] > 0:
        raise ValueError("the scale of its objective is not positive")
    return Change(
        data["input_columns"],
        list(map(unpack, data["forms"])),
        {column: unpack(way) for column, way in data["gone"]},
        data["first_defined"],
        data["objective_link"],
        numbers[data["scale"]],
    )


def _pack_recovery(recovery: Recovery, spell: Speller) -> list[Any]:
    rows = [
        [[list(entries), spell.many(entries.values())], spell.many(sides)]
        for entries, *sides in recovery.rows
    ]
    bounds = spell.many([recovery.lower, recovery.upper])
    return [recovery.column, bool(recovery.integer), bounds, rows]


def _unpack_recovery(data: list[Any], numbers: Numbers) -> Recovery:
    column, integer, (lower, upper), rows = data
    rows = [(_terms(entries, numbers), *numbers.many(sides)) for entries, sides in rows]
    return Recovery(column, integer, numbers[lower], numbers[upper], rows)


def _terms(data: list[Any], numbers: Numbers) -> dict[int, Any]:
    columns, texts = data
    return dict(zip(columns, numbers.many(texts), strict=True))
