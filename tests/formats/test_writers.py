import random
from dataclasses import replace
from itertools import product

import highspy
import pytest
from flint import fmpq

from safemip.formats import read_problem, read_solution, write_problem
from safemip.model.errors import FileError
from safemip.model.problem import Problem
from tests.formats.samples import MPS, content

NAMES = [
    *(
        "x",
        "x1",
        "r1",
        "obj",
        "x_upper",
        "e1",
        "d2",
        "3",
        "1e5",
        "a b",
        " ",
        "a\nb",
        "x[1,2]",
        "a+b",
    ),
    *("*", "$x", "\\", "c:", "End", "st", "bin", "free", "inf", "RHS", "BND", "ENDATA", "'MARKER'"),
    *("größe", '"', "y" * 300, "Constant", "subject", "to"),
    *("e", "E5x", "NAME", "RNG", "RANGES", "OBJSENSE", "rhs", "x/2", "(x", "a==b", "ints"),
]
NUMBERS = [
    *map(fmpq, (1, -1, 7, 10**20, -(10**35))),
    *(fmpq(1, 3), fmpq(-22, 7), fmpq(-1, 10), fmpq(5, 2**70), fmpq(1, 10**400), fmpq(7) ** 6000),
]


def random_problem(generator):
    n, m = generator.randrange(6), generator.randrange(5)

    def numbers(count, *others):
        return generator.choices([*NUMBERS, *others], k=count)

    def limits(count):
        lower = numbers(count, *[None, fmpq(0)] * 4)
        upper = numbers(count, *[None, None, fmpq(0)] * 3)
        return lower, [
            generator.choice([low, high, high]) for low, high in zip(lower, upper, strict=True)
        ]

    row_cols = [generator.sample(range(n), generator.randint(0, n)) for _ in range(m)]
    objective_name, *row_names = generator.sample(NAMES, m + 1)
    return Problem(
        numbers(n, *[fmpq(0)] * 5),
        *limits(n),
        generator.choices([True, False], k=n),
        row_cols,
        [numbers(len(cols)) for cols in row_cols],
        *limits(m),
        offset=numbers(1, *[fmpq(0)] * 5)[0],
        maximize=generator.random() < 0.5,
        col_names=generator.sample(NAMES, n),
        row_names=row_names,
        name=generator.choice(["", *NAMES]),
        objective_name=objective_name,
    )


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.MPS.gz", "m.lp.bz2"])
def test_what_is_written_is_read_back_unchanged(tmp_path, name):
    generator, notes = random.Random(name), []
    for _ in range(120):
        problem = random_problem(generator)
        write_problem(problem, tmp_path / name)
        assert content(read_problem(tmp_path / name, notes.append)) == content(problem)
    assert not notes


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_another_solver_reads_an_equivalent_model(read, tmp_path, name):
    """The best of 0.1 x - 2 y + 5 with x an integer, 2 <= x <= 6.5 and y = 0 is 5.6."""
    problem = replace(
        read(MPS),
        row_coefs=[[fmpq(3), fmpq(1, 1000)], [fmpq(1)], [fmpq(9, 10)]],
        upper=[None, None],
        rhs=[None, fmpq(13, 2), fmpq(0)],
        offset=fmpq(5),
        maximize=True,
        col_names=["a b", "free"],
    )
    write_problem(problem, tmp_path / name)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(5.6)


def with_name(name):
    """Its optimum is 23 at (4, 5), and a misreading of any line with `name` changes that."""
    return Problem(
        *([fmpq(a), fmpq(b)] for a, b in ((2, 3), (1, 0), (4, 9))),
        [True, False],
        [[0, 1], [0, 1]],
        [[fmpq(-2), fmpq(3)], [fmpq(1), fmpq(1)]],
        [fmpq(-50), None],
        [fmpq(7), fmpq(20)],
        maximize=True,
        col_names=[name, "other"],
        row_names=[name, "other"],
    )


@pytest.mark.parametrize("file", ["m.mps", "m.lp"])
def test_highs_reads_awkward_names_and_its_answer_comes_back(tmp_path, file):
    for name in NAMES:
        write_problem(with_name(name), tmp_path / file)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(tmp_path / file))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(23), name
        highs.writeSolution(str(tmp_path / "answer"), 0)
        assert read_solution(tmp_path / "answer", with_name(name)).point == [4, 5], name


@pytest.mark.parametrize(
    ("file", "name"),
    [
        *(("m.lp", name) for name in ("e", "E", "e1_a", "E5x", "ee")),  # CPLEX: an exponent
        *(("m.lp", name) for name in ("ints", "ranges", "subjectto")),  # Xpress: a keyword
        *(("m.lp", name) for name in ("a|b", "f(x", "y" * 101)),
        *(("m.mps", name) for name in ("a:b", "SCALE", "y" * 160)),
    ],
)
def test_a_name_that_another_solver_misreads_gets_a_stand_in(tmp_path, file, name):
    write_problem(replace(with_name(name), row_names=["one", "two"]), tmp_path / file)
    lines = (tmp_path / file).read_text().splitlines()
    assert name not in " ".join(line for line in lines if line[0] not in "*\\").split()
    assert read_problem(tmp_path / file).col_names == [name, "other"]


def test_an_ordinary_name_is_written_as_it_is(tmp_path):
    for file, name in product(["m.mps", "m.lp"], ["energy", "d1_a", "flow(a,b)", "RHS_1"]):
        write_problem(with_name(name), tmp_path / file)
        assert '"column"' not in (tmp_path / file).read_text()


def test_the_halves_of_a_range_stay_apart_once_one_is_edited(read, tmp_path):
    write_problem(replace(read(MPS), lhs=[fmpq(1), fmpq(2), fmpq(0)]), tmp_path / "m.lp")
    edited = (tmp_path / "m.lp").read_text().replace("cap_upper: + 3", "cap_upper: + 4")
    assert read(edited).row_names == ["cap", "cap_upper", "need", "link"]


def test_an_unknown_suffix_is_refused(read, tmp_path):
    with pytest.raises(FileError, match="must end in"):
        write_problem(read(MPS), tmp_path / "m.txt")
