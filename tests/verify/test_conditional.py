"""Each forgery of the rule `imp` differs from a valid certificate in one way."""

from dataclasses import replace

import pytest
from flint import fmpq

from safemip.model.logic.conditions import Indicator, Row
from safemip.model.problem import Problem
from tests.verify.sample import edited

# Minimise 5 z + y with x + y >= 3, where z = 0 implies x <= 0.
PROBLEM = """\
VAR 3
z x y
INT 1
0
OBJ min
2 0 5 2 1
CON 5 4
zmin G 0 1 0 1
zmax L 1 1 0 1
xmin G 0 1 1 1
ymin G 0 1 2 1
need G 3 2 1 1 2 1
IMP 1
0 1 1 L
"""
LOGIC = f"""\
LOGIC 1
{PROBLEM}RTP range 3 3
SOL 1
best 1 2 3
DER 6
down L 0 1 0 1 {{ asm }} -1
up G 1 1 0 1 {{ asm }} -1
shut L 0 1 1 1 {{ imp 0 5 }} -1
left G 3 OBJ {{ lin 3 4 1 7 -1 0 5 }} -1
right G 3 OBJ {{ lin 2 6 5 3 1 }} -1
end G 3 OBJ {{ uns 8 5 9 6 }} -1
"""
UNBOUNDED = f"UNBOUNDED 1\n{PROBLEM}POINT 2 0 1 1 3\nRAY 1 1 1\nEND\n".replace(
    "2 0 5 2 1", "1 1 -1"
)

_ZERO, _ONE = fmpq(0), fmpq(1)
MODEL = Problem(
    [fmpq(5), _ZERO, _ONE], [_ZERO] * 3, [_ONE, None, None], [True, False, False],
    [[1, 2]], [[_ONE, _ONE]], [fmpq(3)], [None], col_names=["z", "x", "y"], row_names=["need"],
    logic=(Indicator("shut", 0, 0, Row([1], [_ONE], None, _ZERO)),),
)  # fmt: skip

FORGERIES = {
    "the header of VIPR": ("expected RTP", "LOGIC 1", "VER 1.0"),
    "the header of symmetry": ("expected SLACK", "LOGIC 1", "SYMMETRIC 1"),
    "the rule in VIPR": ("out of range", "LOGIC 1", "VER 1.0", "IMP 1\n0 1 1 L\n", ""),
    "an implication that is not there": ("out of range", "imp 0 5", "imp 1 5"),
    "a premise that is not there yet": ("out of range", "imp 0 5", "imp 0 7"),
    "the other value": ("does not set off", "imp 0 5", "imp 0 6"),
    "a premise that allows both values": ("does not set off", "imp 0 5", "imp 0 1"),
    "a premise on another variable": ("does not set off", "imp 0 5", "imp 0 3"),
    "a premise with a further variable": (
        "does not set off",
        *("down L 0 1 0 1", "down L 0 2 0 1 2 -1"),
    ),
    "a premise that says nothing": ("does not set off", "down L 0 1 0 1", "down L 0 0"),
    "a stronger bound": ("does not state", "shut L 0", "shut L -1/1000000000000000000000"),
    "a reversed bound": ("does not state", "shut L 0", "shut G 0"),
    "an equation": ("does not state", "shut L 0", "shut E 0"),
    "a bound on another variable": ("does not state", "shut L 0 1 1 1", "shut L 0 1 2 1"),
    "an implication of the other sense": ("does not state", "0 1 1 L", "0 1 1 G"),
    "an equation as its sense": ("expected G or L", "0 1 1 L", "0 1 1 E"),
    "a variable that is not there": ("out of range", "0 1 1 L", "0 1 3 L"),
    "an assumption that is kept": (
        "still rests on assumption 5",
        *("end G 3 OBJ { uns 8 5 9 6 }", "end G 3 OBJ { lin 1 8 1 }"),
    ),
    "a point that breaks it": ("violates implication 0", "best 1 2 3", "best 1 1 3"),
    "a point that breaks it by a hair": (
        "violates implication 0",
        *("best 1 2 3", "best 2 1 1/1000000000000000000000 2 3"),
    ),
}


def test_the_samples_are_valid(verify):
    assert verify(LOGIC, MODEL).reason == "the optimum is 3"
    assert verify(UNBOUNDED, replace(MODEL, cost=[_ZERO, -_ONE, _ZERO])).claim == "unbounded"


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forgery_is_rejected(forgery, verify):
    cause, *edits = FORGERIES[forgery]
    verdict = verify(edited(LOGIC, *edits))
    assert not verdict and cause in verdict.reason


def test_a_ray_may_not_leave_an_implication(verify):
    verdict = verify(edited(UNBOUNDED, "POINT 2 0 1 1 3", "POINT 1 2 3"))
    assert "the ray leaves implication 0" in verdict.reason
    unfixed = edited(UNBOUNDED, "zmax L 1", "zmax G 0", "RAY 1 1 1", "RAY 2 0 1 1 1")
    assert "the ray leaves implication 0" in verify(unfixed).reason


def test_workers_check_the_rule_too(verify, tiny_batches):
    assert verify(LOGIC, workers=2)
    assert "does not set off" in verify(edited(LOGIC, "imp 0 5", "imp 0 6"), workers=2).reason


@pytest.mark.parametrize(
    "logic",
    [
        (),
        (Indicator("shut", 0, 1, Row([1], [_ONE], None, _ZERO)),),
        (Indicator("shut", 0, 0, Row([2], [_ONE], None, _ZERO)),),
        (*MODEL.logic, Indicator("more", 0, 0, Row([2], [_ONE], None, _ZERO))),
    ],
)
def test_the_implications_must_be_the_models(logic, verify):
    assert "its implications are not those" in verify(LOGIC, replace(MODEL, logic=logic)).reason


def test_a_conflict_cannot_bring_implications_of_its_own(verify):
    verdict = verify(f"% safemip conflict\n{LOGIC}", replace(MODEL, logic=()))
    assert "a conflict cannot have implications" in verdict.reason
