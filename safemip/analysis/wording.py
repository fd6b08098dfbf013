"""Analyses and enclosures in words. `in_full` names the way to get what is left out here."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from safemip.formats.screen import rounded, table
from safemip.model.logic.census import describe_counts
from safemip.model.scalars import exact

if TYPE_CHECKING:
    from safemip.analysis.circuits.imbalance import Imbalance
    from safemip.analysis.condition import Condition
    from safemip.analysis.enclosure import Enclosure
    from safemip.analysis.face import Face
    from safemip.analysis.figures import Range
    from safemip.analysis.overview import Overview
    from safemip.analysis.report import Analysis

_HAZARDS_OF_ONE_KIND = 5
_NAMES_SHOWN = 60


def describe_analysis(analysis: Analysis, with_overview: bool, in_full: str) -> Iterator[str]:
    if analysis.overview and with_overview:
        yield from _describe_overview(analysis.overview, in_full)
        if analysis.dropped:
            yield f"note: these figures leave out the model's {describe_counts(analysis.dropped)}"
    if analysis.relaxation and (analysis.face or analysis.condition or analysis.imbalance):
        yield _relaxation_note(analysis.dropped)
    if analysis.face:
        yield from _describe_face(analysis.face, in_full)
    if analysis.condition:
        yield from _describe_condition(analysis.condition)
    if analysis.imbalance:
        yield describe_imbalance(analysis.imbalance)
    if analysis.stopped:
        yield f"stopped early: {analysis.stopped}"


def _relaxation_note(dropped: dict[str, int]) -> str:
    if dropped:
        return f"note: this is about the LP relaxation, which drops {describe_counts(dropped)}"
    return "note: the model has integer columns, and this is about its LP relaxation"


def _describe_overview(overview: Overview, in_full: str) -> Iterator[str]:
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
            yield f"  {kind}: {count - _HAZARDS_OF_ONE_KIND} more, listed by {in_full}"


def _describe_face(face: Face, in_full: str) -> Iterator[str]:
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
    yield f"{in_full} gives every name, and an exact point inside the face"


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
    low, high = _outwards(ends[0], False, digits), _outwards(ends[1], True, digits)
    return low if low == high else f"[{low}, {high}]"


def describe_imbalance(imbalance: Imbalance) -> str:
    before, after = (
        f"{2**log:.6g}" if log < 1000 else f"2^{log:.0f}"
        for log in (imbalance.log2_before, imbalance.log2_after)
    )
    return f"circuit imbalance (an estimate): {before} before rescaling, {after} after"


def _outwards(end: Fraction | None, upper: bool, digits: int = 17) -> str:
    """One end of an enclosure as a decimal that still encloses."""
    if end is None:
        return "inf" if upper else "-inf"
    return rounded(exact(end), digits, "ROUND_CEILING" if upper else "ROUND_FLOOR")


def describe_enclosure(enclosure: Enclosure, in_full: str) -> Iterator[str]:
    facts = [("status:", enclosure.status)]
    if enclosure.status in ("bounded", "unknown"):
        facts.append(("lower:", _outwards(enclosure.lower, upper=False)))
        facts.append(("upper:", _outwards(enclosure.upper, upper=True)))
    if enclosure.relative_width is not None:
        facts.append(("relative width:", _outwards(enclosure.relative_width, upper=True, digits=2)))
    yield from table(facts)
    yield from enclosure.reasons
    yield from (f"note: {note}" for note in getattr(enclosure, "notes", ()))
    if enclosure.relaxation and enclosure.method == "conic":
        yield "note: this is about the relaxation, which drops integrality and conditions on rank"
    elif enclosure.relaxation:
        yield _relaxation_note(enclosure.dropped)
    if enclosure.point:
        whose = " of the relaxation" * enclosure.relaxation
        yield f"{in_full} also gives a box that holds a feasible point{whose}"
