"""A small model in both formats, and a way to compare problems."""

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


def content(problem: Problem) -> dict:
    """All that a problem says, whatever the order of the entries within a row."""
    data = dict(vars(problem))
    pairs = zip(data.pop("row_cols"), data.pop("row_coefs"), strict=True)
    return data | {"rows": [dict(zip(cols, coefs, strict=True)) for cols, coefs in pairs]}
