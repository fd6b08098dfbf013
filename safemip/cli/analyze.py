"""`safemip analyze`: a model's hazards, optimal face, conditioning and circuit imbalance."""

from __future__ import annotations

import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from safemip.cli import options
from safemip.cli.bounds import RELAXATION_NOTE, outwards
from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, table, tell, warn
from safemip.cli.watchdog import watched
from safemip.formats import read_problem
from safemip.model.budget import Budget, LimitReached
from safemip.model.outcome import Status

if TYPE_CHECKING:
    from safemip.analysis.condition import Condition
    from safemip.analysis.face import Face
    from safemip.analysis.figures import Range
    from safemip.analysis.imbalance import Imbalance
    from safemip.analysis.overview import Overview
    from safemip.analysis.report import Analysis

_HAZARDS_OF_ONE_KIND = 5
_NAMES_SHOWN = 60
_BAR_WIDTH = 30


def command(
    model: options.ModelPath,
    face: Annotated[
        bool, typer.Option("--face", help="Prove which variables can leave their bounds.")
    ] = False,
    condition: Annotated[
        bool, typer.Option("--condition", help="Find the distances to infeasibility.")
    ] = False,
    imbalance: Annotated[
        bool, typer.Option("--imbalance", help="Estimate the circuit imbalance.")
    ] = False,
    time_limit: options.TimeLimit = None,
    quiet: options.Quiet = False,
    as_json: options.Json = False,
) -> int:
    """Show a model's size, ranges and numerical hazards, or study its LP relaxation."""
    from safemip.analysis import Analysis, analyze_problem
    from safemip.search.interrupts import stopping_on_interrupt

    budget = Budget(time_limit)
    progress = None if quiet else _ProgressBar()
    analysis, overview_only = Analysis(relaxation=False), not (face or condition or imbalance)

    def report_stop(status: Status) -> int:
        return _report(replace(analysis, stopped=status), overview_only, as_json)

    try:
        with watched(budget, report_stop), stopping_on_interrupt(budget):
            problem = read_problem(model, warn, budget)
            with libraries_silenced():
                analyze_problem(problem, face, condition, imbalance, budget, progress, analysis)
    except LimitReached as limit:
        return report_stop(limit.status)
    return _report(analysis, overview_only, as_json)


def _report(analysis: Analysis, overview_only: bool, as_json: bool) -> int:
    if as_json:
        show_json(analysis.to_json())
    else:
        if analysis.overview and overview_only:
            show(_describe_overview(analysis.overview))
        elif analysis.relaxation:
            show([RELAXATION_NOTE])
        if analysis.face:
            show(_describe_face(analysis.face))
        if analysis.condition:
            show(_describe_condition(analysis.condition))
        if analysis.imbalance:
            show([describe_imbalance(analysis.imbalance)])
        if analysis.stopped:
            show([f"stopped early: {analysis.stopped}"])
    return ExitCode.STOPPED if analysis.stopped else ExitCode.PROVEN


class _ProgressBar:
    """Redrawn in place on a terminal. Elsewhere it is a line at each quarter."""

    def __call__(self, task: str, done: int, total: int) -> None:
        filled = _BAR_WIDTH * done // total
        line = f"{task:15} [{'#' * filled:{_BAR_WIDTH}}] {done}/{total} LPs"
        if sys.stderr is not None and sys.stderr.isatty():
            print(line, end="\n" if done == total else "\r", file=sys.stderr, flush=True)
        elif 4 * done // total > 4 * (done - 1) // total:
            tell(line)


def _describe_overview(overview: Overview) -> Iterator[str]:
    facts = [(f"{name.replace('_', ' ')}:", str(count)) for name, count in overview.size.items()]
    for name, (least, most) in overview.ranges.items():
        sizes = "none" if least is None else _enclosure((least, most), digits=3)
        facts.append((f"sizes of {name}:", sizes))
    facts.append(("numbers no double holds:", str(overview.inexact_numbers)))
    facts.append(("hazards:", str(len(overview.hazards) or "none found")))
    yield from table(facts)
    seen: Counter[str] = Counter()
    for hazard in overview.hazards:
        seen[hazard.kind] += 1
        if seen[hazard.kind] <= _HAZARDS_OF_ONE_KIND:
            places = [f"row {name}" for name in hazard.rows]
            places += [f"column {name}" for name in hazard.columns]
            yield f"  {hazard.kind}: {', '.join(places)}: {hazard.detail}"
    for kind, count in seen.items():
        if count > _HAZARDS_OF_ONE_KIND:
            yield f"  {kind}: {count - _HAZARDS_OF_ONE_KIND} more, listed by --json"


def _describe_face(face: Face) -> Iterator[str]:
    if face.unique is None:
        yield f"optimal face: none, as the LP is {face.status}"
        return
    yield f"optimal face: proven; the optimum is {'unique' if face.unique else 'not unique'}"
    for title, listed in (
        ("columns off their bounds in some optimum", face.positive),
        ("columns on a bound in every optimum", face.zero),
        ("rows with slack in some optimum", face.positive_slacks),
        ("rows tight in every optimum", face.zero_slacks),
    ):
        names = listed or []
        yield f"{title}: {len(names)}"
        shown = " ".join(names[:_NAMES_SHOWN]) + (" ..." if len(names) > _NAMES_SHOWN else "")
        yield from (f"  {line}" for line in textwrap.wrap(shown, 96, break_on_hyphens=False))
    yield "--json gives every name, and an exact point inside the face"


def _describe_condition(condition: Condition) -> Iterator[str]:
    ill_posed = condition.number[0] is None
    return table(
        [
            ("distance to primal infeasibility:", _enclosure(condition.primal_distance)),
            ("distance to dual infeasibility:", _enclosure(condition.dual_distance)),
            ("norm of the data:", _enclosure(condition.data_norm)),
            ("condition number:", "inf (ill-posed)" if ill_posed else _enclosure(condition.number)),
        ]
    )


def _enclosure(ends: Range, digits: int = 8) -> str:
    if ends[0] is None:
        return "inf"
    low, high = outwards(ends[0], False, digits), outwards(ends[1], True, digits)
    return low if low == high else f"[{low}, {high}]"


def describe_imbalance(imbalance: Imbalance) -> str:
    before, after = (
        f"{2**log:.6g}" if log < 1000 else f"2^{log:.0f}"
        for log in (imbalance.log2_before, imbalance.log2_after)
    )
    return f"circuit imbalance (an estimate): {before} before rescaling, {after} after"
