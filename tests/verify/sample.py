"""A certificate that uses every rule, and the model of which it speaks."""

from tests.proof.models import build

# Minimise y + z over integers x, y and a continuous z. The optimum is 1, at x = 0, y = 1, z = 0.
SAMPLE = """\
% objective constant 0
VER 1.0
VAR 3
x y z
INT 2
0 1
OBJ min
2 1 1 2 1
CON 4 1
zmin G 0 1 2 1
left G 1 2 0 4 1 2
right L 3 2 0 4 1 -2
link E 0 2 0 1 2 -1
RTP range 1 1
SOL 1
best 1 1 1
DER 8
cut L 1 OBJ { sol } -1
down L 0 1 0 1 { asm } -1
up G 1 1 0 1 { asm } -1
a G 1 1 1 1 { rnd 2 1 1/2 5 -2 } 9
b G 1 1 1 1 { rnd 2 2 -0.5 6 2 } 9
both G 1 1 1 1 { uns 7 5 8 6 } 11
spare G 0 1 0 1 { lin 2 0 1 3 1 } -1
end G 1 OBJ { lin 2 9 1 0 1 } -1
"""

RAY = """\
UNBOUNDED 1
VAR 2
x y
INT 1
0
OBJ min
1 0 -1
CON 2 1
low G 0 1 0 1
tie E 1 2 0 1 1 -2
POINT 1 0 1
RAY 2 0 1 1 1/2
END
"""


def sample_model(**changes):
    fields = {
        "cost": [0, 1, 1],
        "bounds": [(None, None), (None, None), (0, None)],
        "rows": [(1, [4, 2, 0], None), (None, [4, -2, 0], 3), (0, [1, 0, -1], 0)],
        "integer": [True, True, False],
        "col_names": ["x", "y", "z"],
    }
    return build(**fields | changes)


def edited(text, *replacements):
    """`text` with each old piece, which must be there once, replaced by the new one after it."""
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text
