"""SDPA's sparse format, against its definition."""

import random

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
from tests.conic.file_samples import SDPA

CONTINUOUS = SDPA.partition("*INTEGER")[0]


def test_the_sample_is_read_as_worked_out_by_hand(tmp_path):
    program, notes = read_text(tmp_path, SDPA)
    assert program == ConicProgram(
        [Cone(Kind.FREE, 3)],
        [Cone(Kind.SEMIDEFINITE, 2), Cone(Kind.NONNEGATIVE, 2), Cone(Kind.NONNEGATIVE, 1)],
        {(0, 0): 1, (3, 0): fmpq(2469, 2), (1, 1): 3, (2, 2): 1, (5, 2): fmpq(-1, 4)},
        {0: 1, 1: fmpq(-1, 10), 4: 8},
        {0: fmpq(3, 2), 2: fmpq(-1, 5)},
    )
    assert list(program.names) == ["x1", "x2", "x3"]
    assert not notes


def random_block(generator, size):
    matrix = random_symmetric(generator, abs(size))
    return [[v * (size > 0 or i == j) for j, v in enumerate(row)] for i, row in enumerate(matrix)]


def written_vector(generator, words, label):
    opening, closing = generator.choice(["  ", "{}", "()"])
    gaps = generator.choices([" ", ",", ", ", "\t", ",\n", "\n* 1 2\n"], k=len(words) - 1)
    body = "".join(word + gap for word, gap in zip(words, [*gaps, ""], strict=True))
    return opening + body + closing + generator.choice(["", f" = {label}", f"={label} 2", " * 7"])


def written(generator, sizes, costs, matrices):
    entries = [
        generator.choice([" ", "\t", ", "]).join(map(str, (k, b, i, j, value)))
        + generator.choice(["", " ", " * 1 1", ' "why"', "\n"])
        for k, blocks in enumerate(matrices)
        for b, block in enumerate(blocks, 1)
        for i, j, value in written_entries(generator, block, first=1)
        if i == j or sizes[b - 1] > 0
    ]
    generator.shuffle(entries)
    header = [
        generator.choice(["", '"3 blocks"', "* ROWS", '"a\n*b']),
        f"{len(costs)}{generator.choice(['', ' = mDIM', '=mdim', ' variables'])}",
        f" {len(sizes)}{generator.choice(['', ' = nBLOCK', ' = 2 + 1'])}",
        written_vector(generator, [str(size) for size in sizes], "bLOCKsTRUCT"),
        written_vector(generator, [spelled(generator, cost) for cost in costs], "c"),
    ]
    return "\n".join([*header, *entries, ""])


@pytest.mark.parametrize("seed", range(40))
def test_the_rows_are_the_entries_of_the_matrix_that_the_format_defines(seed, tmp_path):
    generator = random.Random(seed)
    sizes = [generator.choice([-3, -1, 1, 2, 4]) for _ in range(generator.randint(0, 3))]
    sizes.insert(generator.randint(0, len(sizes)), 3)
    costs = [random_number(generator) for _ in range(generator.randint(1, 7))]
    constant, *matrices = (
        [random_block(generator, size) for size in sizes] for _ in range(len(costs) + 1)
    )
    program, _ = read_text(tmp_path, written(generator, sizes, costs, [constant, *matrices]))

    x = [generator.randint(-(10**9), 10**9) for _ in costs]
    rows = []
    for b, size in enumerate(sizes):
        slack = [
            [sum(x[k] * f[b][i][j] for k, f in enumerate(matrices)) - v for j, v in enumerate(row)]
            for i, row in enumerate(constant[b])
        ]
        rows += lower_triangle(slack) if size > 0 else [slack[i][i] for i in range(-size)]
    assert evaluate(program, x) == (sum(c * x[k] for k, c in enumerate(costs)), rows)
    assert program.column_cones == [(Kind.FREE, len(costs))]
    assert program.row_cones == [
        (Kind.SEMIDEFINITE if size > 1 else Kind.NONNEGATIVE, abs(size)) for size in sizes
    ]
    assert not program.maximize and not program.relaxation


@pytest.mark.parametrize(
    ("tail", "relaxation", "warns"),
    [
        ("", False, False),
        ("*INTEGER\n", False, False),
        ("*3 is a comment\n", False, False),
        ("*INTEGER\n*1\n", True, False),
        ("*INTEGER*\n*0\n", True, False),  # as CBLIB's converter writes it
        ("*INTEGERS*\n*2\n", True, False),  # as in one of SCIP-SDP's examples
        ("*INTEGER\n*RANK1\n*1\n", True, True),
    ],
)
def test_integers_and_ranks_make_it_a_relaxation(tail, relaxation, warns, tmp_path):
    program, notes = read_text(tmp_path, CONTINUOUS + tail)
    assert program == read_text(tmp_path, SDPA)[0]
    assert program.relaxation == relaxation
    assert ["RANK1" in note for note in notes] == [True] * warns


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("3 3 1 1 -0.25", "-3 3 1 1 1", 14, "indicators are not supported"),
        ("3 = mDIM", "3 3", 2, "only the number of variables"),
        ("3 = mDIM", "-3", 2, "number of variables"),
        ("3 = mDIM", "5000001", 2, "limit of 5,000,000"),
        ("3 = mDIM", "4000000", 2, "too short for 4,000,000 variables"),
        ("3 = nBLOCK", "9" * 17, 3, "limit"),
        ("(2, -2, 1)", "(3162, -2, 1)", 4, "limit of 5,000,000"),
        ("(2, -2, 1)", "(2, -2)", 4, "expected 3 block sizes, found 2"),
        ("(2, -2, 1)", "(2, -2, 1, 1)", 4, "expected 3 block sizes, found 4"),
        ("(2, -2, 1)", "(2.5, -2, 1)", 4, "size of a block"),
        ("(2, -2, 1)", "(2, --2, 1)", 4, "size of a block"),
        ("1.5, 0,", "1,5, 0,", 5, "expected 3 costs, found 4"),
        ("1.5, 0,", "1.5,", 6, "2 before this line and 5 on this line"),
        ("1.5, 0,", "1.5, nan,", 5, "found 1 and then 'nan'"),
        ("1.5, 0,", "1.5, 2*0,", 5, "expected a number"),
        ("0 1 1 2 0.1", "0 1 1 2 0,1", 7, "five numbers"),
        ("0 1 1 2 0.1", "0 1 1 2", 7, "five numbers"),
        ("0 1 1 2 0.1", "0 1 1 2 inf", 7, "finite"),
        ("0 1 1 2 0.1", "4 1 1 2 0.1", 7, "no matrix 4"),
        ("0 1 1 2 0.1", "1.0 1 1 2 0.1", 7, "index of a matrix"),
        ("0 1 1 2 0.1", "0 0 1 2 0.1", 7, "no block 0"),
        ("0 1 1 2 0.1", "0 4 1 2 0.1", 7, "no block 4"),
        ("0 1 1 2 0.1", "0 1 0 2 0.1", 7, "outside block 1"),
        ("0 1 1 2 0.1", "0 1 1 3 0.1", 7, "outside block 1"),
        ("0 1 1 2 0.1", "0 1 1 0_2 0.1", 7, "an index"),
        ("0 2 2 2 -8", "0 2 1 2 -8", 8, "off the diagonal"),
        ("0 2 2 2 -8", "0 1 1 1 -1", 8, "same place"),
        ("0 2 2 2 -8", "0 1 2 1 0.1", 8, "only one triangle"),
        ("3 1 2 2 1", "02 3 1 1 5", 13, "same place"),  # after an explicit zero
    ],
)
def test_a_fault_is_refused_with_its_line(old, new, line, cause, tmp_path):
    with pytest.raises(FileError, match=cause) as refusal:
        read_text(tmp_path, edited(SDPA, old, new), "m.dat-s")
    assert refusal.value.line == line


def test_an_empty_block_says_nothing(tmp_path):
    program, _ = read_text(tmp_path, "1\n2\n0 -1\n1\n1 2 1 1 3\n")
    assert (program.row_cones, program.matrix) == ([(Kind.NONNEGATIVE, 1)], {(0, 0): 3})


def test_costs_that_may_have_swallowed_an_entry_are_pointed_out(tmp_path):
    program, [note] = read_text(tmp_path, "6\n1\n2\n9\n0 1 1 1 4\n6 1 2 2 1\n")
    assert program.costs == {0: 9, 2: 1, 3: 1, 4: 1, 5: 4}
    assert ":5: this line is read as further costs" in note


@pytest.mark.parametrize("name", ["model", "m.dat", "m.dat-s"])
@pytest.mark.parametrize(
    "text",
    [
        "1 = mDIM\n1 = nBLOCK\n2 = bLOCKsTRUCT\n{4}\n{ {-1, 0}, {0, 2} }\n{ {1, 4}, {4, 0} }\n",
        "1\n2\n2 -1\n4\n-1 0\n0 2\n3\n1 4\n4 0\n1\n",
    ],
)
def test_the_dense_format_is_refused_by_name(text, name, tmp_path):
    with pytest.raises(FileError, match="this is SDPA's dense format"):
        read_text(tmp_path, text, name)


def test_only_its_name_makes_a_file_sparse_that_could_be_dense(tmp_path):
    text = "1\n1\n-5\n1\n0 1 1 1 3\n1 1 1 1 2\n"
    for name in ("model", "m.dat"):
        with pytest.raises(FileError, match="may be SDPA's dense format"):
            read_text(tmp_path, text, name)
    assert read_text(tmp_path, text, "m.dat-s")[0].constants == {0: -3}


def test_matrices_that_would_not_be_symmetric_are_not_dense(tmp_path):
    text = "1\n2\n2 1\n1\n0 1 2 2 3\n1 1 1 1 2\n"
    assert read_text(tmp_path, text)[0].constants == {2: -3}


def test_a_sparse_file_with_the_dense_suffix_warns(tmp_path):
    program, [note] = read_text(tmp_path, SDPA, "m.dat")
    assert program == read_text(tmp_path, SDPA)[0]
    assert "read as the sparse one" in note


def test_a_cut_is_noticed_unless_it_follows_a_whole_entry_of_the_last_matrix(tmp_path):
    silent = []
    for end in range(len(CONTINUOUS)):
        try:
            _, notes = read_text(tmp_path, CONTINUOUS[:end], "m.dat-s")
        except FileError:
            continue
        if not any("truncated" in note for note in notes):
            silent.append(end)
    assert silent == [CONTINUOUS.index("3 3 1 1")]
