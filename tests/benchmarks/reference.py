"""Known answers, and whether a run agrees with them."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from safemip.formats.numerals import parse_number
from safemip.formats.screen import rounded
from tests.benchmarks.solvers import PROVEN, Answer

_TABLES = ("reference.tsv", "answers.tsv", "cases.tsv")
_SLACK = fmpq(1, 10**5)


@dataclass(frozen=True)
class Reference:
    status: str
    objective: fmpq | None
    exact: bool


def read_table(path: Path) -> list[dict[str, str]]:
    csv.field_size_limit(1 << 30)
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def read_references(folder: Path) -> dict[str, Reference]:
    tables = [folder / name for name in _TABLES if (folder / name).exists()]
    references = {}
    for row in read_table(tables[0]) if tables else []:
        numeral = row.get("objective") or row.get("approximate")
        objective = parse_number(numeral) if numeral else None
        references[row["name"]] = Reference(row["status"], objective, bool(row.get("objective")))
    return references


def disagreement(answer: Answer, reference: Reference | None, maximize: bool = False) -> str:
    """How the answer contradicts the reference, or nothing. Inexact values get a relative 1e-5."""
    if reference is None:
        return ""
    if answer.status in PROVEN and answer.status != reference.status:
        return f"{answer.status}, but the reference is {reference.status}"
    if reference.status == "infeasible" and answer.objective is not None:
        return "a solution of an infeasible model"
    if reference.status == "unbounded" and answer.dual_bound is not None:
        return "a bound on an unbounded model"
    known = reference.objective
    if known is None:
        return ""
    slack = 0 if reference.exact and answer.exact else _SLACK * max(1, abs(known))
    sign = -1 if maximize else 1
    bound = answer.objective if answer.status == "optimal" else answer.dual_bound
    if bound is not None and sign * (bound - known) > slack:
        return f"the bound {rounded(bound)} passes the reference {rounded(known)}"
    if answer.objective is not None and sign * (known - answer.objective) > slack:
        return f"the objective {rounded(answer.objective)} beats the reference {rounded(known)}"
    return ""
