import random
from dataclasses import replace
from itertools import product

import highspy
import pytest
from flint import fmpq

from safemip.formats import read_problem, read_solution, write_problem
from safemip.model.errors import FileError, ModelError
from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos
from safemip.model.problem import Problem
from tests.formats.samples import LOGIC_LP, MPS, content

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
    *("S1", "s2", "MAX", "and", "PWL", "IF", "SOS", "semi", "f(a,b)", "__pwl(x)", "semi1", "k0"),
]
NUMBERS = [
    *map(fmpq, (1, -1, 7, 10**20, -(10**35))),
    *(fmpq(1, 3), fmpq(-22, 7), fmpq(-1, 10), fmpq(5, 2**70), fmpq(1, 10**400), fmpq(7) ** 6000),
]
JUMP = "\nPWL\n curve: y = x 1 (2, -3) (2, 5) 1"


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


def with_random_logic(problem, generator):
    n, logic = problem.num_cols, []

    def limits():
        low, high = generator.choices([*NUMBERS, *[None, fmpq(0)] * 3], k=2)
        return low, generator.choice([low, high, high])

    problem.lower[0], problem.upper[0], problem.integer[0] = fmpq(0), fmpq(1), True
    for j in generator.sample(range(1, n), generator.randrange(n)):
        logic.append(Semi(j, *limits()))
        problem.lower[j], problem.upper[j] = logic[-1].hull()
    for name in generator.choices(["", *NAMES], k=generator.randrange(6)):
        cols, (j, k) = (
            generator.sample(range(n), generator.randint(0, n)),
            generator.choices(range(n), k=2),
        )
        numbers = generator.choices(NUMBERS, k=len(cols))
        xs = sorted(generator.choices(NUMBERS, k=generator.randint(2, 4)))
        points = list(zip(xs, generator.sample(NUMBERS, len(xs)), strict=True))
        constant = generator.choice([*NUMBERS, *[None] * 9 * bool(cols)])
        kinds = [
            Indicator(name, 0, generator.randrange(2), Row(cols, numbers, *limits())),
            Sos(name, generator.randint(1, 2), cols, sorted(numbers)),
            Extremum(name, generator.choice(["max", "min"]), j, cols, constant),
            Extremum(name, "abs", j, [k]),
            Piecewise(name, j, k, points),
        ]
        logic += generator.choices(kinds, [4, 3, 2, 1, 2])
    return replace(problem, logic=tuple(generator.sample(logic, len(logic))))


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_logical_conditions_are_read_back_unchanged(tmp_path, name):
    generator, notes = random.Random(name), []
    for _ in range(150):
        if (problem := random_problem(generator)).num_cols:
            problem = with_random_logic(problem, generator)
            before = content(problem.copy())
            write_problem(problem, tmp_path / name)
            assert (
                content(read_problem(tmp_path / name, notes.append)) == before == content(problem)
            )
    assert not notes


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        (Semi(1, fmpq(2), fmpq(5)), "'y' further bounds"),
        (Semi(0, fmpq(3), fmpq(7)), "'x' further bounds"),
        (Indicator("i", 1, 1, Row([], [], None, None)), "not binary"),
    ],
)
def test_a_condition_with_no_exact_form_is_refused(read, tmp_path, condition, cause):
    problem = read(LOGIC_LP)
    with pytest.raises(ModelError, match=cause):
        write_problem(replace(problem, logic=(*problem.logic, condition)), tmp_path / "m.lp")
    assert not (tmp_path / "m.lp").exists()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("+ 0 semi0", "+ 1 semi0"),
        ("+ 1 semi0 = 0", "+ 2 semi0 = 0"),
        ("+ 1 semi0 = 0", "+ 1 semi0 = 1"),
        ("+ 1 semi0 = 0", "+ 1 semi0 + y = 0"),
        ("cap: ", "cap: semi0 "),
        ("S2:: ", "S2:: semi0:-9 "),
        ("Generals\n", "Generals\n semi0"),
        ("-7 <= x <= 0", "-5 <= x <= 0"),
        ("-1 <= y <= 4", "-1 <= y <= 3"),
        ("night_upper: b = 0", "night_upper: b = 1"),
        ("night_upper: b = 0 -> + 1", "night_upper: b = 0 -> + 2"),
        ("+ 1 x - 0.5 y >= 1", "+ 1 x - 0.5 y = 1"),
        ("MAX ( x", "MAX ( Constant , x"),
        ("MAX ( x", "MAX ( along0_1 , x"),
        ("+ 0 along0_1", "+ 1 along0_1"),
        ("along0_1 free", "along0_1 >= 0"),
        ("(2, 2)", "(2, 1)"),
        ("(2, 2)", "(2.5, 2)"),
    ],
)
def test_a_comment_on_an_edited_condition_is_ignored(read, tmp_path, old, new):
    text = LOGIC_LP.replace("2 <= x <= 7", "-7 <= x <= -2\n -1 <= y <= 4").replace("+ c", "+ c + 5")
    text = text.replace("-> x", "-> 8 >= x").replace("\n x\n", "\n x y\n")
    text = text.replace("curve: y = PWL ( x ) : (0, 1) (2, -3) (3, 5) (4, 6)", JUMP)
    write_problem(read(text), tmp_path / "m.lp")
    written = (tmp_path / "m.lp").read_text()
    assert written.count(old) == 1
    edited, original = read(written.replace(old, new)), read(written)
    assert (edited.num_cols, len(edited.logic)) != (original.num_cols, len(original.logic))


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
