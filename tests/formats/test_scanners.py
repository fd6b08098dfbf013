"""The compiled shortcuts of the readers agree with the plain code that they spare."""

import random
from fractions import Fraction

import pytest

from safemip.formats import read_problem
from safemip.formats.decimals import short_decimal
from safemip.formats.mps_files import mps_reader
from safemip.formats.particulars import Particulars
from safemip.model.errors import FileError
from tests.formats.samples import content

_PLAIN = ["1", "2.5", "0", "7", ".125", "1e-3", "+4", "999999999999999999", "3.0E+02"]
_RARE = [
    "-1",
    "-0",
    "1e30",
    "-1e30",
    "1e20",
    "inf",
    "-inf",
    "1/3",
    "1D2",
    "1" + "0" * 25,
    "x",
    "$c",
]
_KINDS = ["UP", "LO", "FX", "LI", "UI", "MI", "PL", "FR", "BV"]


def test_a_short_decimal_has_the_value_that_it_spells():
    rng, taken = random.Random(1), 0
    for _ in range(30_000):
        whole, places = ("".join(rng.choices("0001239", k=rng.randrange(13))) for _ in "12")
        token = rng.choice(["", "", "-", "+"]) + whole + rng.choice([".", ".", ""]) + places
        token += rng.choice(["", "", f"e{rng.randint(-70, 25)}", f"E+{rng.randrange(20):03}"])
        if rng.random() < 0.2:
            at = rng.randrange(len(token) + 1)
            token = token[:at] + rng.choice("+-.eEd/٣ ") + token[at:]
        if (value := short_decimal(token)) is not None:
            assert token.isascii() and " " not in token
            assert Fraction(int(value.p), int(value.q)) == Fraction(token)
            assert abs(value) < 10**18
            taken += 1
    assert taken > 10_000


@pytest.mark.parametrize("token", ["", ".", "-", "+.", "e1", ".e1", "1e", "1e+", "1e18", "1d2"])
def test_other_tokens_are_not_short_decimals(token):
    assert short_decimal(token) is None


def _random_file(rng):
    def rarely(odd, usual):
        return rng.choice(odd) if rng.random() < 0.03 else usual

    def number():
        return rng.choice(_RARE if rng.random() < 0.08 else _PLAIN)

    def pairs(names):
        while names:
            taken, names = (names[:1], names[1:]) if rng.random() < 0.5 else (names[:2], names[2:])
            yield " ".join(f"{rarely(rows, name)} {number()}" for name in taken)

    rows = ["obj", *(f"r{i}" for i in range(6))]
    lines = [rng.choice(["NAME m", "NAME m", "NAME é", "NAME 模型"]), "ROWS", " N obj"]
    lines += [f" {rarely('Nl', rng.choice('LGE'))} {row}" for row in rows[1:]]
    lines += ["COLUMNS", *(f" x{j} obj {rng.choice(_PLAIN)}" for j in range(6))]
    lines += [f" x0 {entries}" for entries in pairs(rng.sample(rows[1:], 2))]
    lines += ["RHS", *(rarely(["", " b ", "a "], " a ") + p for p in pairs(rng.sample(rows, 6)))]
    lines.append("BOUNDS")
    for _ in range(6):
        kind = rng.choice(_KINDS)
        value = rarely([""], number()) if kind in _KINDS[:5] or rng.random() < 0.2 else ""
        column = rarely(["y", "3"], f"x{rng.randrange(6)}")
        lines.append(f" {rarely(['up', 'SC'], kind)} {rarely(['', 'b'], 'a')} {column} {value}")
    return "\n".join([*lines, "ENDATA", ""])


def _outcome(path):
    notes, particulars = [], Particulars(path)
    try:
        problem = read_problem(path, notes.append, None, particulars)
    except FileError as error:
        return str(error)
    return content(problem), notes, particulars.places


def test_scanned_lines_read_as_they_do_one_by_one(tmp_path, monkeypatch):
    rng, path, read = random.Random(2), tmp_path / "model.mps", 0
    for _ in range(1500):
        path.write_text(_random_file(rng), "utf-8")
        scanned = _outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(mps_reader._Reader, "_next_unusual_line", lambda r: next(r.lines, None))
            assert scanned == _outcome(path), path.read_text("utf-8")
        read += not isinstance(scanned, str)
    assert 300 < read < 1400
