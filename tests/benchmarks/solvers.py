"""How each solver is started, and how its answer is read."""

from __future__ import annotations

import json
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from safemip.formats.numerals import is_number, parse_number
from safemip.model.numbers import nearest_double
from tests.benchmarks.process import SAFEMIP, Finished

PROVEN = ("optimal", "infeasible", "unbounded")
CERTIFICATE = "proof.vipr"

_HIGHS = """
import sys, highspy
highs = highspy.Highs()
for option in [("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)]:
    highs.setOptionValue(*option)
highs.setOptionValue("time_limit", float(sys.argv[2]))
highs.readModel(sys.argv[1])
highs.run()
info = highs.getInfo()
print("status:", highs.modelStatusToString(highs.getModelStatus()))
print("objective:", info.objective_function_value, "nodes:", max(0, info.mip_node_count))
print("has point:", info.primal_solution_status == 2, "bound:", info.mip_dual_bound)
print("integer:", info.mip_node_count >= 0)
"""


@dataclass(frozen=True)
class Answer:
    status: str
    objective: fmpq | None = None
    dual_bound: fmpq | None = None
    nodes: str = ""
    exact: bool = False
    """Whether the numbers are exact, rather than printed to a few digits."""
    statistics: str = ""


@dataclass(frozen=True)
class Solver:
    """Both functions take the model, which lies in a scratch folder of its own."""

    command: Callable[[Path, str], list[str]]
    answer: Callable[[Path, Finished], Answer]
    takes_integers: bool = True
    prepare: Callable[[Path], None] | None = None
    """Runs before the clock starts."""

    def is_installed(self) -> bool:
        return shutil.which(self.command(Path("model"), "1")[0]) is not None


def _find(pattern: str, text: str) -> str:
    matches = re.findall(pattern, text)
    return matches[-1] if matches else ""


def _number(text: str | None) -> fmpq | None:
    return parse_number(text) if text and is_number(text) and "inf" not in text.lower() else None


def _status(words: str) -> str:
    found = [status for status in PROVEN if status in words.lower()]
    if len(found) == 1:
        return found[0]
    return "time_limit" if "limit" in words.lower() else "unknown" if words else "failed"


def _safemip(model: Path, limit: str) -> list[str]:
    return [*SAFEMIP, "solve", str(model), "--time-limit", limit, "--json", "--quiet"]


def _safemip_with_proof(model: Path, limit: str) -> list[str]:
    return [*_safemip(model, limit), "--certificate", str(model.with_name(CERTIFICATE))]


def _safemip_answer(model: Path, run: Finished) -> Answer:
    try:
        report = json.loads(run.output)
    except ValueError:
        return Answer("failed")
    objective, bound = _number(report["objective"]), _number(report["dual_bound"])
    statistics = json.dumps(report["statistics"])
    return Answer(report["status"], objective, bound, str(report["nodes"]), True, statistics)


def _scip(model: Path, limit: str) -> list[str]:
    steps = [
        "set exact enable TRUE",
        f"set limits time {limit}",
        f"read {model}",
        "optimize",
        "quit",
    ]
    return ["scip", *(word for step in steps for word in ("-c", step))]


def _scip_answer(model: Path, run: Finished) -> Answer:
    status = _status(_find(r"SCIP Status *:.*\[(.*)\]", run.output))
    exact = _number(_find(r"Exact Primal Bound *: *(\S+)", run.output))
    printed = _number(_find(r"\nPrimal Bound *: *(\S+)", run.output))
    objective = printed if exact is None else exact
    nodes = _find(r"Solving Nodes *: *(\d+)", run.output)
    return Answer(
        status, objective if status == "optimal" else None, None, nodes, exact is not None
    )


def _soplex(model: Path, limit: str) -> list[str]:
    exact = ["--readmode=1", "--solvemode=2", "--int:syncmode=1", "--int:checkmode=2", "-f0", "-o0"]
    return ["soplex", *exact, f"-t{limit}", str(model)]


def _soplex_answer(model: Path, run: Finished) -> Answer:
    status = _status(_find(r"SoPlex status *:.*\[(.*)\]", run.output))
    objective = _number(_find(r"Objective value *: *(\S+)", run.output))
    return Answer(status, objective if status == "optimal" else None)


def _qsopt(model: Path, limit: str) -> list[str]:
    layout = ["-L"] if model.suffix == ".lp" else []
    return ["esolver", *layout, "-O", str(model.with_name("qsopt.sol")), str(model)]


def _qsopt_answer(model: Path, run: Finished) -> Answer:
    solution = model.with_name("qsopt.sol")
    text = solution.read_text(errors="replace") if solution.exists() else ""
    status = _status(_find(r"status = (\w+)", text))
    return Answer(status, _number(_find(r"Value = (\S+)", text)), exact=True)


def _round_for_glpsol(model: Path) -> None:
    """It reads every number as a double, and takes neither fractions nor long numerals."""
    text = re.sub(
        r"(?<!\S)-?(?:\d+/\d+|[\d.]{20,}(?:e[-+]?\d+)?)(?!\S)",
        lambda numeral: repr(nearest_double(parse_number(numeral[0]))),
        model.read_text(encoding="utf-8"),
    )
    model.with_stem("doubles").write_text(text, encoding="utf-8")


def _glpsol(model: Path, limit: str) -> list[str]:
    layout = "--lp" if model.suffix == ".lp" else "--freemps"
    files = [layout, str(model.with_stem("doubles")), "-w", str(model.with_name("glpsol.sol"))]
    return ["glpsol", "--exact", "--tmlim", limit, *files]


def _glpsol_answer(model: Path, run: Finished) -> Answer:
    solution = model.with_name("glpsol.sol")
    text = solution.read_text(errors="replace") if solution.exists() else ""
    status = _status(_find(r"TIME LIMIT", run.output) or _find(r"Status: *(\w+)", text))
    objective = _number(_find(r"\ns bas .* (\S+)", text))
    return Answer(status, objective if status == "optimal" else None)


def _highs(model: Path, limit: str) -> list[str]:
    return [sys.executable, "-c", _HIGHS, str(model), limit]


def _highs_answer(model: Path, run: Finished) -> Answer:
    status = _status(_find(r"status: (.*)", run.output))
    has_point = status in ("optimal", "time_limit") and "has point: True" in run.output
    objective = _number(_find(r"objective: (\S+)", run.output)) if has_point else None
    nodes = _find(r"nodes: (\d+)", run.output)
    is_cut_short = status == "time_limit" and "integer: True" in run.output
    bound = _number(_find(r"bound: (\S+)", run.output)) if is_cut_short else None
    return Answer(status, objective, bound, nodes)


SOLVERS = {
    "safemip": Solver(_safemip, _safemip_answer),
    "safemip-proof": Solver(_safemip_with_proof, _safemip_answer),
    "scip": Solver(_scip, _scip_answer),
    "soplex": Solver(_soplex, _soplex_answer, takes_integers=False),
    "qsopt": Solver(_qsopt, _qsopt_answer, takes_integers=False),
    "glpsol": Solver(_glpsol, _glpsol_answer, takes_integers=False, prepare=_round_for_glpsol),
    "highs": Solver(_highs, _highs_answer),
}
