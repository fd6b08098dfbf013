"""Small conic certificates, written out. Each is valid with nothing to spare."""


def _certificate(columns, rows, costs, constants, matrix, rest, offset=0, sense="MIN"):
    """Each section is given as its items, with commas between them."""
    lines = ["CONIC 1", sense]
    sections = {
        "COLUMNS": columns,
        "ROWS": rows,
        f"OFFSET {offset}\nCOSTS": costs,
        "CONSTANTS": constants,
        "MATRIX": matrix,
    }
    for heading, text in sections.items():
        items = text.split(", ") if text else []
        lines += [f"{heading} {len(items)}", *items]
    return "\n".join([*lines, *rest.split(", "), "END", ""])


def membership(cone, point, factors="", radius=0):
    """Claims only that the constants, each within the radius, lie in the cone."""
    constants = ", ".join(f"{i} {b}" for i, b in enumerate(point.split()) if b != "0")
    rest = f"RADIUS {radius}, CLAIM range -inf 0, POINT 1 {factors}"
    return _certificate("", cone, "", constants, "", rest)


VALID = {
    # min 3x + 5 with x >= 0 and x >= 2
    "linear": _certificate(
        "nonnegative 1",
        "nonnegative 1",
        "0 3",
        "0 -2",
        "0 0 1",
        "RADIUS 0, CLAIM range 11 11, POINT 1 2, DUAL 1 3",
        offset=5,
    ),
    # max 3x - 5 with 2x = 1
    "maximum": _certificate(
        "free 1",
        "zero 1",
        "0 3",
        "0 -1",
        "0 0 2",
        "RADIUS 0, CLAIM range -7/2 -3.5, POINT 2 1, DUAL 2 -3",
        offset=-5,
        sense="MAX",
    ),
    # min t with t >= norm(3, 4)
    "quadratic": _certificate(
        "free 1",
        "quadratic 3",
        "0 1",
        "1 3, 2 4",
        "0 0 1",
        "RADIUS 0, CLAIM range 5 5, POINT 1 5, DUAL 5 5 -3 -4",
    ),
    # min u + v with 2uv >= 2^2 + 2^2
    "rotated": _certificate(
        "free 2",
        "rotated 4",
        "0 1, 1 1",
        "2 2, 3 2",
        "0 0 1, 1 1 1",
        "RADIUS 0, CLAIM range 4 4, POINT 1 2 2, DUAL 1 1 1 -1 -1",
    ),
    # min t with [[t, 1], [1, t]] semidefinite
    "matrix row": _certificate(
        "free 1",
        "semidefinite 2",
        "0 1",
        "1 1",
        "0 0 1, 2 0 1",
        "RADIUS 0, CLAIM range 1 1, POINT 1 1, FACTOR 0 1 1 0 0 0, "
        "DUAL 2 1 -1 1, FACTOR 1 1 1 1 -1 0",
    ),
    # max X[1,0] with X semidefinite and of trace 2
    "matrix column": _certificate(
        "semidefinite 2",
        "zero 1",
        "1 1",
        "0 -2",
        "0 0 1, 0 2 1",
        "RADIUS 0, CLAIM range 1 1, POINT 1 1 1 1, FACTOR 0 1 1 0 0 0, "
        "DUAL 2 -1, FACTOR 0 1 1 0 0 0",
        sense="MAX",
    ),
    # x >= 0 and x <= -1
    "infeasible": _certificate(
        "nonnegative 1",
        "nonnegative 1",
        "0 -7",
        "0 -1",
        "0 0 -1",
        "RADIUS 0, CLAIM infeasible, FARKAS 1 1",
        offset=-9,
    ),
    # min 9 - x with x >= 2
    "unbounded": _certificate(
        "free 1",
        "nonnegative 1",
        "0 -1",
        "0 -2",
        "0 0 1",
        "RADIUS 0, CLAIM unbounded, POINT 1 2, RAY 1 1",
        offset=9,
    ),
    # min cx + d with ax >= b, for c in [3/2, 9/2], d in [-6, -2], a in [1/2, 3/2] and b in [1, 3]
    "radius": _certificate(
        "nonnegative 1",
        "nonnegative 1",
        "0 3",
        "0 -2",
        "0 0 1",
        "RADIUS 1/2, CLAIM range -5 25, POINT 1 6, DUAL 1 1",
        offset=-4,
    ),
    # min cx with ax = b, for c in [1/2, 3/2], a in [1, 3] and b in [3, 9], so x is in [1, 9]
    "play": _certificate(
        "free 1",
        "zero 1",
        "0 1",
        "0 -6",
        "0 0 2",
        "RADIUS 1/2, CLAIM range -inf 27/2, POINT 2 6, PLAY 1 0, REACH 12, DIRECTIONS 1 0 0 1/2",
    ),
    # min x with x = 1, x >= 0 and x <= 3. The point misses by 1/2, and the inverse is off by half.
    "inexact play": _certificate(
        "nonnegative 1",
        "zero 1, nonnegative 1",
        "0 1",
        "0 -1, 1 3",
        "0 0 1, 1 0 -1",
        "RADIUS 0, CLAIM range -inf 2, POINT 2 3, PLAY 1 0, REACH 1, DIRECTIONS 1 0 0 1/2",
    ),
    # min 4 - 2y with y = -1 and 3y >= -12. Each datum may be off by a third, so -2 <= y <= 0.
    "negative play": _certificate(
        "zero 1, free 1",
        "nonnegative 1, zero 1",
        "1 -2",
        "0 12, 1 1",
        "0 1 3, 1 1 1",
        "RADIUS 1/3, CLAIM range -inf 32/3, POINT 3 0 -3, PLAY 1 1, REACH 1, DIRECTIONS 1 0 0 1",
        offset=4,
    ),
    # The matrix is (1, 2, 3) times its transpose.
    "face": membership(
        "semidefinite 3", "1 2 4 3 6 9", "FACE 1 0 SPAN 3 0 0 1 1 0 2 2 0 3 FACTOR 1 1 1"
    ),
    "empty": _certificate("", "", "", "", "", "RADIUS 0, CLAIM range 7 7, POINT 1, DUAL 1", 7),
}
