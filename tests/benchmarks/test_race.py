import sys

import pytest
from flint import fmpq

from tests.benchmarks import plot, process
from tests.benchmarks.costs import costs
from tests.benchmarks.reference import Reference, disagreement
from tests.benchmarks.results import gap, shifted_geometric_mean, summary
from tests.benchmarks.solvers import Answer

TEN = Reference("optimal", fmpq(10), exact=True)
HAIR = fmpq(1, 10**30)


@pytest.mark.parametrize(
    ("answer", "agrees"),
    [
        (Answer("optimal", fmpq(10), exact=True), True),
        (Answer("optimal", 10 + HAIR, exact=True), False),
        (Answer("optimal", 10 - HAIR, exact=True), False),
        (Answer("optimal", 10 + HAIR, exact=False), True),
        (Answer("infeasible"), False),
        (Answer("time_limit", fmpq(11), fmpq(9), exact=True), True),
        (Answer("time_limit", fmpq(11), 10 + HAIR, exact=True), False),
        (Answer("time_limit", 10 - HAIR, None, exact=True), False),
    ],
)
def test_answers_and_bounds_are_held_to_the_reference(answer, agrees):
    assert (disagreement(answer, TEN) == "") == agrees


def test_the_mean_is_shifted_by_one_second():
    assert shifted_geometric_mean([0, 3]) == pytest.approx(1)


def test_a_wrong_answer_counts_as_the_limit():
    run = {"model": "m", "solver": "s", "limit": "8", "status": "optimal", "megabytes": "1"}
    rows = [run | {"seconds": "0", "fault": ""}, run | {"seconds": "0", "fault": "wrong"}]
    assert list(summary(rows))[1].split() == ["s", "1/2", "2.00", "1", "1", "0", "50.0%"]


def test_a_certificate_that_is_not_finished_costs_the_limit():
    run = {"model": "m", "limit": "8", "fault": "", "statistics": ""}
    rows = [
        run | {"solver": "safemip", "status": "optimal", "seconds": "2"},
        run | {"solver": "safemip-proof", "status": "time_limit", "seconds": "9"},
        run | {"model": "hard", "solver": "safemip", "status": "time_limit", "seconds": "8"},
    ]
    assert list(costs(rows)) == [
        "on the 1 solved models a certificate takes the mean from 2.00 s to 8.00 s: +300%",
        "m takes 2.0 s, and with a certificate passes the limit",
    ]


def test_a_finished_race_is_summed_up_for_the_chosen_models(tmp_path, capsys):
    table = tmp_path / "race.tsv"
    table.write_text(
        "model\tsolver\tlimit\tstatus\tseconds\tmegabytes\tfault\n"
        "easy\tscip\t8\toptimal\t0\t1\t\n"
        "hard1\tscip\t8\toptimal\t3\t2\t\n"
        "hard2\tscip\t8\ttime_limit\t9\t3\t\n"
    )
    plot.main([table], only="hard*")
    figures = capsys.readouterr().out.splitlines()[1].split()
    assert figures == ["scip", "1/2", "5.00", "3", "0", "0", "50.0%"]


@pytest.mark.skipif(sys.platform == "win32", reason="the race needs POSIX")
def test_a_solver_that_hangs_is_killed():
    assert process.run([sys.executable, "-c", "import time; time.sleep(600)"], 0.1).timed_out


@pytest.mark.parametrize(
    ("point", "bound", "expected"),
    [
        ("10", "8", 0.2),
        ("-8", "-10", 0.2),
        ("1", "-5", 1),
        ("0", "0", 0),
        ("3", "", 1),
        ("", "3", 1),
    ],
)
def test_a_gap_is_relative_to_the_larger_end_and_whole_without_one(point, bound, expected):
    row = {"status": "time_limit", "fault": "", "objective": point, "dual_bound": bound}
    assert gap(row) == pytest.approx(expected)
