"""Each forgery of the rule `sym` differs from a valid certificate in one way."""

import pytest

from tests.verify.sample import edited

# Minimise x + y over integers in [0, 3]. The slack s and a row's scale hide that they are alike.
SYMMETRIC = """\
SYMMETRIC 1
VAR 3
x y s
INT 2
0 1
OBJ min
2 0 1 1 1
CON 6 3
xmin G 0 1 0 1
ymin G 0 1 1 1
smin G 0 1 2 1
cover G 1 2 0 2 1 2
xmax E 3 2 0 1 2 1
ymax L 6 1 1 2
SLACK 1 2
SYM 1
swap 2 0 1 1 0
RTP range 1 1
SOL 1
best 2 0 1 2 2
DER 9
down L 0 1 0 1 { asm } -1
up G 1 1 0 1 { asm } -1
image L 0 1 1 1 { sym swap 1 0<=0 1 6 } -1
none G 1 0 { lin 3 3 1 6 -2 8 -2 } -1
one G 1 OBJ { lin 2 7 1 1 1 } -1
low G -2 1 0 -2 { asm } -1
both G 1 1 1 1 { asm } -1
deep L 1 1 1 1 { sym swap 2 0>=1 0<=1 3 7 11 12 } -1
end G 1 OBJ { uns 9 6 10 7 } -1
"""

FORGERIES = {
    "the header of VIPR": ("expected RTP", "SYMMETRIC 1", "VER 1.0"),
    "the rule in VIPR": (
        "no witness swap",
        *("SYMMETRIC 1", "VER 1.0", "SLACK 1 2\nSYM 1\nswap 2 0 1 1 0\n", ""),
    ),
    "an unknown witness": ("no witness turn", "sym swap 1", "sym turn 1"),
    "a map that is not onto": ("no permutation", "swap 2 0 1 1 0", "swap 1 0 1"),
    "a variable mapped twice": ("no permutation", "swap 2 0 1 1 0", "swap 3 0 1 1 0 0 0"),
    "a variable that is not there": ("out of range", "swap 2 0 1 1 0", "swap 2 0 3 3 0"),
    "unequal costs": ("changes a cost", "2 0 1 1 1\nCON", "2 0 1 1 1/2\nCON"),
    "an integer for a continuous variable": ("an integrality", "INT 2\n0 1", "INT 1\n0"),
    "unequal bounds": ("onto one another", "ymin G 0", "ymin G -1/1000000000000000000000"),
    "unequal coefficients": ("onto one another", "cover G 1 2 0 2 1 2", "cover G 1 2 0 2 1 3"),
    "unequal senses": ("onto one another", "ymax L 6", "ymax G 6"),
    "an equation for an inequality": ("onto one another", "ymax L 6", "ymax E 6"),
    "a slack that is kept": ("onto one another", "SLACK 1 2", "SLACK 0"),
    "a slack that binds": ("onto one another", "smin G 0", "smin G 1"),
    "an integer slack": ("is an integer or has a cost", "INT 2\n0 1", "INT 3\n0 1 2"),
    "a slack with a cost": ("or has a cost", "2 0 1 1 1\nCON", "3 0 1 1 1 2 1\nCON"),
    "a slack in many rows": (
        "would add to",
        *("cover G 1 2 0 2 1 2", "cover E 1 3 0 2 1 2 2 1"),
    ),
    "a stronger bound": ("image of its last split", "image L 0", "image L -1"),
    "a bound on the wrong variable": ("image of its last", "deep L 1 1 1 1", "deep L 1 1 2 1"),
    "a reversed bound": ("image of its last split", "deep L 1", "deep G 1"),
    "the image of an up split": (
        "do not give y >= 1",
        *("deep L 1", "deep G 1", "2 0>=1 0<=1 3 7 11 12", "1 0>=1 1 7"),
    ),
    "a point off the last split": ("do not give x <= 0", "0<=0 1 6", "0<=0 0"),
    "a point off an earlier split": ("do not give x >= 1", "3 7 11 12", "2 11 12"),
    "an image off an up split": ("do not give y >= 1", "3 7 11 12", "3 7 11 1"),
    "a premise that falls short": ("do not give x <= 1", "low G -2", "low G -3"),
    "a premise of the wrong sense": ("do not give x <= 1", "low G -2", "low L -2"),
    "a row for a bound": ("is no bound", "3 7 11 12", "3 7 11 3"),
    "a later premise": ("out of range", "0<=0 1 6", "0<=0 1 11"),
    "an expired premise": ("last use", "both G 1 1 1 1 { asm } -1", "both G 1 1 1 1 { asm } 12"),
    "an empty path": ("path is empty", "swap 1 0<=0", "swap 0"),
    "a split on a continuous variable": ("no integer", "2 0>=1 0<=1", "2 0>=1 2<=1"),
    "a split at a fraction": ("a split such as", "0<=1 3", "0<=3/2 3"),
    "a root split at two values": ("not in one tree", "2 0>=1 0<=1", "1 0<=1"),
    "a dropped assumption": ("rests on assumption 6", "uns 9 6 10 7", "lin 1 9 1"),
    "an assumption behind the rule": (
        "rests on assumption 7",
        *("uns 9 6 10 7", "rnd 2 3 1/2 13 0"),
    ),
}

# Either line alone is sound. Together they would lose both solutions of x + y = 1.
TWO_TREES = """\
SYMMETRIC 1
VAR 2 x y INT 2 0 1 OBJ min 0
CON 1 0
sum E 1 2 0 1 1 1
SLACK 0 SYM 1 swap 2 0 1 1 0
RTP infeas SOL 0
DER 11
xdown L 0 1 0 1 { asm } -1
xup G 1 1 0 1 { asm } -1
ylow L 0 1 1 1 { sym swap 1 0<=0 1 1 } -1
xnot G 1 0 { lin 3 0 1 1 -1 3 -1 } -1
x G 1 1 0 1 { uns 4 1 2 2 } -1
ydown L 0 1 1 1 { asm } -1
yup G 1 1 1 1 { asm } -1
xlow L 0 1 0 1 { sym swap 1 1<=0 1 6 } -1
ynot G 1 0 { lin 3 0 1 6 -1 8 -1 } -1
y G 1 1 1 1 { uns 9 6 7 7 } -1
end G 1 0 { lin 3 0 -1 5 1 10 1 } -1
"""


@pytest.mark.parametrize("workers", [1, 2])
def test_the_original_is_valid(verify, tiny_batches, workers):
    assert verify(SYMMETRIC, workers=workers).claim == "optimal"


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected(verify, name):
    reason, *replacements = FORGERIES[name]
    verdict = verify(edited(SYMMETRIC, *replacements))
    assert not verdict and reason in verdict.reason


def test_an_absurd_premise_gives_any_bound(verify):
    assert verify(edited(SYMMETRIC, "3 7 11 12", "1 9"))


def test_two_trees_in_one_batch_are_rejected(verify):
    assert verify(TWO_TREES).reason.startswith("line 15: xlow: its path is not in one tree")


def test_two_trees_are_rejected_whoever_checks_each_line(verify, tiny_batches):
    assert verify(TWO_TREES, workers=3).reason.startswith("line 15: xlow: its path is not in one")
    assert verify(edited(TWO_TREES, "3 0 1 1 -1", "3 0 2 1 -1"), workers=3).line == 11
