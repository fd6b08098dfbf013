"""Two small models in both formats, and a way to compare problems."""

from dataclasses import replace

from safemip.model.logic.conditions import Indicator
from safemip.model.problem import Problem

MPS = """\
NAME          SMALL
ROWS
 N  cost
 L  cap
 G  need
 E  link
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         cost      0.1            cap       3
    x         need      1
    MARKER    'MARKER'                 'INTEND'
    y         cost      -2             cap       1e-3
    y         link      9/10
RHS
    rhs       cap       1D2            need      2
BOUNDS
 UP bnd       x         7
ENDATA
"""

LP = """\
\\ Problem name: SMALL
Minimize
 cost: 0.1 x - 2 y
Subject To
 cap: 3 x + 1e-3 y <= 1D2
 need: x >= 2
 link: 9/10 y = 0
Bounds
 x <= 7
Generals
 x
End
"""

LOGIC_MPS = """\
NAME
ROWS
 N  cost
 L  cap
 G  night
COLUMNS
    x         cost      1              cap       1
    x         night     1
    y         cost      -2             cap       1
    y         night     -0.5
    z         cap       1
    b         cost      3
    c         cost      1
RHS
    rhs       cap       9              night     1
BOUNDS
 LO bnd       x         2
 SC bnd       x         7
 FR bnd       z
 BV bnd       b
 BV bnd       c
SOS
 S2 near
    z         3
    x         -1
    y         2.5
INDICATORS
 IF night     b         0
GENCONS
 MAX top
    z
    x
    y
    -4
 OR either
    c
    b
 PWL curve
    x         y
    0         1
    2         -3
    3         5
    4         6
ENDATA
"""

LOGIC_LP = """\
Minimize
 cost: x - 2 y + 0 z + 3 b + c
Subject To
 cap: x + y + z <= 9
 night: b = 0 -> x - 0.5 y >= 1
Bounds
 2 <= x <= 7
 z free
Binaries
 b c
Semi-Continuous
 x
SOS
 near: S2:: z:3 x:-1 y:2.5
General Constraints
 top: z = MAX ( x , y , -4 )
 either: c = OR ( b )
 curve: y = PWL ( x ) : (0, 1) (2, -3) (3, 5) (4, 6)
End
"""


def content(problem: Problem) -> dict:
    """All that a problem says, whatever the order of the entries within a row."""
    data = dict(vars(problem), logic=list(map(_in_order, problem.logic)))
    pairs = zip(data.pop("row_cols"), data.pop("row_coefs"), strict=True)
    return data | {"rows": [dict(zip(cols, coefs, strict=True)) for cols, coefs in pairs]}


def _in_order(condition):
    if not isinstance(condition, Indicator):
        return condition
    row = condition.row
    return replace(condition, row=(dict(zip(row.cols, row.coefs, strict=True)), row.lhs, row.rhs))
