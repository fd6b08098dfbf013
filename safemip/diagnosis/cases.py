"""The linear model that is left when logical conditions are each held to one of their cases."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq

from safemip.model.logic.conditions import Condition, Extremum, Indicator, Row, Sos
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem

Values = Sequence[fmpq]


class InCases:
    """`problem` has no logic. After the rows of `whole` come those of the cases.

    Each condition takes the case that is nearest to `point`, and of several the one nearest to
    `second`. If only the `chosen` conditions are held, the others are dropped.
    """

    def __init__(
        self,
        whole: Problem,
        point: Values,
        second: Values | None = None,
        chosen: Iterable[int] | None = None,
    ) -> None:
        rows: list[Row] = []
        self.origins: dict[int, int] = {}
        """The condition of each new row."""
        for k in range(len(whole.logic)) if chosen is None else chosen:
            for row in _nearest_case(whole.logic[k], point, second or point):
                self.origins[whole.num_rows + len(rows)] = k
                rows.append(row)
        self.problem = replace(
            whole,
            row_cols=[*whole.row_cols, *(row.cols for row in rows)],
            row_coefs=[*whole.row_coefs, *(row.coefs for row in rows)],
            lhs=[*whole.lhs, *(row.lhs for row in rows)],
            rhs=[*whole.rhs, *(row.rhs for row in rows)],
            row_names=[],
            logic=(),
        )


def _nearest_case(condition: Condition, point: Values, second: Values) -> list[Row]:
    """All the cases of a long set or extremum would take quadratic time."""

    def misses(rows: list[Row]) -> list[fmpq]:
        return [max((row.violation(x) for row in rows), default=ZERO) for x in (point, second)]

    if isinstance(condition, Indicator):
        off, on = condition.cases()
        return on if 2 * abs(point[condition.binary] - condition.value) < 1 else off
    if isinstance(condition, Extremum):
        margins = condition.margins()
        return [*margins, *min(([row._replace(rhs=row.lhs)] for row in margins), key=misses)]
    if isinstance(condition, Sos) and len(cols := condition.cols) > (width := condition.type):
        peak = max(range(len(cols)), key=lambda k: (abs(point[cols[k]]), abs(second[cols[k]])))
        starts = range(max(peak - width + 1, 0), min(peak, len(cols) - width) + 1)
        zeros = (cols[:first] + cols[first + width :] for first in starts)
        return min(([Row([j], [ONE], ZERO, ZERO) for j in rest] for rest in zeros), key=misses)
    return min(condition.cases(), key=misses)
