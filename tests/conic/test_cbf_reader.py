"""The Conic Benchmark Format, against its definition."""

import random
import tracemalloc

import pytest
from flint import fmpq

from safemip.model.errors import FileError
from safemip.verify.conic.cones import Cone, Kind
from safemip.verify.conic.conic_program import ConicProgram
from tests.conic.file_checks import (
    edited,
    evaluate,
    lower_triangle,
    random_number,
    random_symmetric,
    read_text,
    spelled,
    written_entries,
)
from tests.conic.file_samples import CBF

KINDS = {"F": "free", "L+": "nonnegative", "L=": "zero", "Q": "quadratic", "QR": "rotated"}
HEAD = "VER\n1\nOBJSENSE\nMIN\n"


def test_the_sample_is_read_as_worked_out_by_hand(tmp_path):
    program, notes = read_text(tmp_path, CBF)
    square, linear = Cone(Kind.SEMIDEFINITE, 2), Cone(Kind.NONNEGATIVE, 1)
    assert program == ConicProgram(
        [Cone(Kind.FREE, 1), Cone(Kind.QUADRATIC, 2), Cone(Kind.FREE, 1), square],
        [Cone(Kind.ZERO, 1), linear, Cone(Kind.ROTATED, 2), square, linear],
        {(0, 6): 1, (1, 5): -6, (1, 0): fmpq(-2469, 2), (3, 2): 1, (5, 3): 5, (7, 0): -1},
        {1: 4, 4: 1, 6: fmpq(1, 4)},
        {3: fmpq(-1, 5), 4: fmpq(3, 2), 5: fmpq(1, 5)},
        offset=fmpq(7),
        maximize=True,
    )
    assert list(program.names) == ["x0", "x1", "x2", "x3", "X0[0,0]", "X0[1,0]", "X0[1,1]"]
    assert program.relaxation and not notes


class RandomProblem:
    """Dense data. A form is `(F, a, b)`, and a matrix constraint `(H, D)`."""

    def __init__(self, generator):
        self.generator = generator
        self.var, self.con = self._cones(), self._cones()
        self.psdvar, self.psdcon = self._orders(), self._orders()
        self.var_domains = [name for name, size in self.var for _ in range(size)]
        self.con_domains = [name for name, size in self.con for _ in range(size)]
        self.objective = self._form()
        self.forms = [self._form() for _ in self.con_domains]
        self.pencils = [
            ([self._matrix(order) for _ in self.var_domains], self._matrix(order))
            for order in self.psdcon
        ]
        self.sense = generator.choice(["MIN", "MAX"])

    def text(self):
        forms, pencils = list(enumerate(self.forms)), list(enumerate(self.pencils))
        structure = [
            ["OBJSENSE", self.sense],
            ["VAR", (len(self.var_domains), len(self.var)), *self.var],
            ["CON", (len(self.con_domains), len(self.con)), *self.con],
            ["PSDVAR", len(self.psdvar), *self.psdvar],
            ["PSDCON", len(self.psdcon), *self.psdcon],
        ]
        entries = {
            "OBJFCOORD": self._matrices(self.objective[0]),
            "OBJACOORD": self._vector(self.objective[1]),
            "FCOORD": [(i, *e) for i, form in forms for e in self._matrices(form[0])],
            "ACOORD": [(i, *e) for i, form in forms for e in self._vector(form[1])],
            "BCOORD": self._vector([form[2] for form in self.forms]),
            "HCOORD": [(i, *e) for i, pencil in pencils for e in self._matrices(pencil[0])],
            "DCOORD": self._matrices([pencil[1] for pencil in self.pencils]),
        }
        data = [[key, len(lines), *self._shuffled(lines)] for key, lines in entries.items()]
        data.append(["OBJBCOORD", spelled(self.generator, self.objective[2])])
        version = ["VER", self.generator.randint(1, 4)]
        sections = [version, *self._shuffled(structure), *self._shuffled(data)]
        return "".join(self._line(line) for section in sections for line in section)

    def _cones(self):
        names = self.generator.choices([*KINDS, "L-", "L-"], k=self.generator.randint(0, 3))
        return [(name, self.generator.randint(1 + (name == "QR"), 3)) for name in names]

    def _orders(self):
        return self.generator.choices([1, 2, 3, 4], k=self.generator.randint(0, 2))

    def _matrix(self, order):
        return random_symmetric(self.generator, order)

    def _form(self):
        scalars = [random_number(self.generator) for _ in self.var_domains]
        return list(map(self._matrix, self.psdvar)), scalars, random_number(self.generator)

    def _vector(self, values):
        kept = [(j, v) for j, v in enumerate(values) if v or self.generator.random() < 0.3]
        return [(j, spelled(self.generator, value)) for j, value in kept]

    def _matrices(self, matrices):
        return [
            (k, *entry)
            for k, matrix in enumerate(matrices)
            for entry in written_entries(self.generator, matrix, first=0)
        ]

    def _shuffled(self, items):
        return self.generator.sample(items, len(items))

    def _line(self, line):
        words = map(str, line if isinstance(line, tuple) else [line])
        text = self.generator.choice([" ", "\t", "  "]).join(words)
        ending = self.generator.choice(["\n", "\n", " \n\n", "\n# 1 2\n", " # VAR\n"])
        return self.generator.choice([text, text.lower(), " " + text]) + ending


@pytest.mark.parametrize("seed", range(40))
def test_the_rows_are_the_expressions_that_the_format_defines(seed, tmp_path):
    generator = random.Random(seed)
    problem = RandomProblem(generator)
    program, notes = read_text(tmp_path, problem.text())
    x = [generator.randint(-(10**9), 10**9) for _ in problem.var_domains]
    matrices = [random_symmetric(generator, order) for order in problem.psdvar]

    def value(form):
        traces = (
            f[i][j] * matrix[j][i]
            for f, matrix in zip(form[0], matrices, strict=True)
            for i in range(len(f))
            for j in range(len(f))
        )
        return sum(traces) + sum(a * x[j] for j, a in enumerate(form[1])) + form[2]

    signs = [-1 if name == "L-" else 1 for name in problem.con_domains]
    rows = [sign * value(form) for sign, form in zip(signs, problem.forms, strict=True)]
    for terms, constant in problem.pencils:
        for i, row in enumerate(constant):
            for j, d in enumerate(row[: i + 1]):
                rows.append(d + sum(x[k] * h[i][j] for k, h in enumerate(terms)))
    rows += [-x[j] for j, name in enumerate(problem.var_domains) if name == "L-"]
    point = x + [entry for matrix in matrices for entry in lower_triangle(matrix)]
    assert evaluate(program, point) == (value(problem.objective), rows)

    assert program.column_cones == [
        *((KINDS.get(name, "free"), size) for name, size in problem.var),
        *(("semidefinite", order) for order in problem.psdvar),
    ]
    assert program.row_cones == [
        *((KINDS.get(name, "nonnegative"), size) for name, size in problem.con),
        *(("semidefinite", order) for order in problem.psdcon),
        *(("nonnegative", size) for name, size in problem.var if name == "L-"),
    ]
    assert list(program.names) == [f"x{j}" for j in range(len(x))] + [
        f"X{k}[{i},{j}]"
        for k, n in enumerate(problem.psdvar)
        for i in range(n)
        for j in range(i + 1)
    ]
    assert program.maximize == (problem.sense == "MAX")
    assert not program.relaxation and not notes


@pytest.mark.parametrize(
    ("section", "relaxation", "warns"),
    [
        ("", False, False),
        ("INT\n0", False, False),
        ("INT\n2\n0\n3", True, False),
        ("INT\n1\n0\nPSDCONRANK1\n0", True, False),
        ("PSDVARRANK1\n1\n0", True, True),
    ],
)
def test_integers_and_ranks_make_it_a_relaxation(section, relaxation, warns, tmp_path):
    program, notes = read_text(tmp_path, edited(CBF, "INT\n1\n3", section))
    assert program.relaxation == relaxation
    assert ["RANK1" in note for note in notes] == [True] * warns


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("VER\n3", "VER\n5", 3, "version 5"),
        ("VER\n3", "VER\n0", 3, "version 0"),
        ("VER\n3", "VER 3", 2, "line of its own"),
        ("VER\n3", "", 4, "expected VER"),
        ("MAX", "MAXIMUM", 6, "MIN or MAX"),
        ("OBJSENSE\nMAX", "", None, "no OBJSENSE"),
        ("PSDVAR\n1\n2", "PSDVAR\n1\n3162", 10, "limit of 5,000,000"),
        ("VAR\n4 3", "VAR\n5000001 3", 13, "limit of 5,000,000"),
        ("VAR\n4 3", "VAR\n5 3", 13, "declares 5 scalars, but its cones hold 4"),
        ("4 3\nL- 1", "4999997 3\nL- 4999994", 12, "limit of 5,000,000"),
        ("Q 2", "EXP 2", 15, "exponential cones are not supported"),
        ("Q 2", "EXP* 2", 15, "exponential cones are not supported"),
        ("Q 2", "@0:POW 2", 15, "power cones are not supported"),
        ("Q 2", "SVECPSD 2", 15, "vectorised semidefinite cones are not supported"),
        ("Q 2", "ONENORM 2", 15, "1-norm cones are not supported"),
        ("Q 2", "L 2", 15, "not known"),
        ("Q 2", "Q -2", 15, "size of a cone"),
        ("F 1", "QR 1", 16, "at least 2"),
        ("INT\n1\n3", "INT\n1\n4", 20, "no scalar variable 4"),
        ("INT", "POWCONES", 18, "power cones are not supported"),
        ("INT", "QCOORD", 18, "'QCOORD' is not known"),
        ("INT", "PSDVAR", 18, "twice, first on line 8"),
        ("0 1 1 0.25\n", "0 1 1 0.25\nCHANGE\n", 67, "sequences of problems"),
        ("0 1 0 0.1", "1 1 0 0.1", 35, "no PSD variable 1"),
        ("0 1 0 0.1", "0 2 0 0.1", 35, "outside PSD variable 0"),
        ("0 0 1 1 1", "1 0 1 0 3", 47, "only one triangle"),
        ("ACOORD\n3", "ACOORD\n2", 53, "ACOORD has all its lines"),
        ("ACOORD\n3", "ACOORD\n4", 55, "line 4 of the 4 of ACOORD"),
        ("ACOORD\n3", "ACOORD\n99999999999", 50, "too short"),
        ("1234.5", "1234,5", 51, "decimal point"),
        ("1234.5", "1234 5", 51, "constraint, variable, value"),
        ("3 2 1", "2 1 1", 53, "same place"),  # after an explicit zero
        ("3 2 1", "4 2 1", 53, "no scalar constraint 4"),
        ("3 2 1", "3 4 1", 53, "no scalar variable 4"),
        ("3 2 1", "3 -1 1", 53, "index of a scalar variable"),
        ("1 -4", "1 -inf", 57, "finite"),
        ("0 3 1 0 5", "0 4 1 0 5", 61, "no scalar variable 4"),
        ("0 1 1 0.25", "0 1 2 0.25", 66, "outside PSD constraint 0"),
    ],
)
def test_a_fault_is_refused_with_its_line(old, new, line, cause, tmp_path):
    with pytest.raises(FileError, match=cause) as refusal:
        read_text(tmp_path, edited(CBF, old, new), "m.cbf")
    assert refusal.value.line == line


@pytest.mark.parametrize(
    "body",
    ["PSDVAR\n1\n1\nOBJFCOORD\n1\n0 0 0 1\nVAR", "PSDCON\n1\n1\nDCOORD\n1\n0 0 0 1\nCON"],
)
def test_scalars_cannot_be_declared_after_entries_that_they_would_move(body, tmp_path):
    with pytest.raises(FileError, match="must come before"):
        read_text(tmp_path, f"{HEAD}{body}\n1 1\nF 1\n")
    without = read_text(tmp_path, f"{HEAD}{body[:-3]}")[0]
    assert read_text(tmp_path, f"{HEAD}{body}\n0 0\n")[0] == without


def test_the_objective_may_come_before_the_constraints_are_declared(tmp_path):
    body = "VAR\n1 1\nF 1\nOBJACOORD\n1\n0 2\nCON\n1 1\nL- 1\nACOORD\n1\n0 0 3\n"
    program, _ = read_text(tmp_path, HEAD + body)
    assert (program.costs, program.matrix) == ({0: 2}, {(0, 0): -3})


def test_constraints_with_no_constants_may_be_a_cut_file(tmp_path):
    body = "VAR\n1 1\nF 1\nCON\n1 1\nL+ 1\nACOORD\n1\n0 0 3\n"
    _, [note] = read_text(tmp_path, HEAD + body)
    assert "no BCOORD or DCOORD" in note
    assert not read_text(tmp_path, HEAD + body + "BCOORD\n0\n")[1]


def test_an_empty_cone_says_nothing_but_keeps_its_number(tmp_path):
    body = "VAR\n0 1\nL- 0\nPSDVAR\n2\n0\n1\nOBJFCOORD\n1\n1 0 0 2\n"
    program, _ = read_text(tmp_path, HEAD + body)
    assert program == ConicProgram([Cone(Kind.SEMIDEFINITE, 1)], [], {}, {}, {0: 2})
    assert list(program.names) == ["X1[0,0]"]


def test_declared_sizes_cost_no_memory(tmp_path):
    body = "VAR\n400000 1\nF 400000\nPSDVAR\n1\n3000\nOBJFCOORD\n1\n0 2998 2999 1\n"
    read_text(tmp_path, CBF)  # for its imports
    tracemalloc.start()
    try:
        program, _ = read_text(tmp_path, HEAD + body)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()
    assert [program.names[column] for column in program.costs] == ["X0[2999,2998]"]
    assert program.names[-1] == "X0[2999,2999]"
    assert program.names[399_999:400_001] == ["x399999", "X0[0,0]"]


def test_a_cut_is_refused_unless_what_is_left_could_be_a_whole_file(tmp_path):
    outcomes = {}
    for end in range(CBF.index("VER") + 3, len(CBF)):
        try:
            outcomes[CBF[:end].rstrip(" ")[-12:]] = bool(read_text(tmp_path, CBF[:end])[1])
        except FileError as refusal:
            assert "truncated" in refusal.cause
    silent = [tail for tail, warns in outcomes.items() if not warns]
    assert [tail.strip().split("\n")[-1] for tail in silent] == ["0 3 1 0 5"] * 2
    assert len(outcomes) == 7  # The others end in a number that may be whole.
