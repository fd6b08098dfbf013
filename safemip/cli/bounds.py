"""`safemip bounds`: enclose the optimum of a model, or of every model in a family."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, libraries_silenced, show, show_json, table, warn
from safemip.cli.watchdog import watched
from safemip.formats import read_problem
from safemip.formats.numerals import parse_number
from safemip.formats.screen import rounded
from safemip.model.budget import Budget, LimitReached
from safemip.model.outcome import Status
from safemip.model.scalars import exact

if TYPE_CHECKING:
    from safemip.analysis import Enclosure

RELAXATION_NOTE = "note: the model has integer columns, and this is about its LP relaxation"


def command(
    model: options.ModelPath,
    radius: Annotated[
        str, typer.Option(metavar="R", help="Let every datum vary by R times its size.")
    ] = "0",
    intervals: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV file of kind,row,column,lower,upper."),
    ] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Enclose the optimum of the LP relaxation rigorously, even if its data are uncertain."""
    from safemip.analysis import Enclosure, enclose_optimum
    from safemip.search.interrupts import stopping_on_interrupt

    budget = Budget(time_limit)
    try:
        relative_radius = parse_number(radius)
    except ValueError as error:
        raise typer.BadParameter(f"{error}.", param_hint="'--radius'") from None

    def report_stop(status: Status) -> int:
        return _report(Enclosure(reasons=[f"stopped early: {status}"]), as_json)

    try:
        with watched(budget, report_stop), stopping_on_interrupt(budget):
            problem = read_problem(model, warn, budget)
            with libraries_silenced():
                enclosure = enclose_optimum(problem, relative_radius, intervals, budget)
    except LimitReached as limit:
        return report_stop(limit.status)
    return _report(enclosure, as_json)


def _report(enclosure: Enclosure, as_json: bool) -> int:
    if as_json:
        show_json(enclosure.to_json())
    else:
        show(_describe(enclosure))
    return ExitCode.STOPPED if enclosure.status == "unknown" else ExitCode.PROVEN


def outwards(end: Fraction | None, upper: bool, digits: int = 17) -> str:
    """One end of an enclosure as a decimal that still encloses."""
    if end is None:
        return "inf" if upper else "-inf"
    return rounded(exact(end), digits, "ROUND_CEILING" if upper else "ROUND_FLOOR")


def _describe(enclosure: Enclosure) -> Iterator[str]:
    facts = [("status:", enclosure.status)]
    if enclosure.status in ("bounded", "unknown"):
        facts.append(("lower:", outwards(enclosure.lower, upper=False)))
        facts.append(("upper:", outwards(enclosure.upper, upper=True)))
    if enclosure.relative_width is not None:
        facts.append(("relative width:", outwards(enclosure.relative_width, upper=True, digits=2)))
    yield from table(facts)
    yield from enclosure.reasons
    if enclosure.relaxation:
        yield RELAXATION_NOTE
    if enclosure.point:
        yield "--json also gives a box that holds a feasible point"
