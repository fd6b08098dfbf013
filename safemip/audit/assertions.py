"""The audit of a claim that a model is infeasible or unbounded.

A feasible point refutes `infeasible`. A finite bound refutes `unbounded`. It takes both to refute
`infeasible or unbounded`. Only a finished solve confirms any of them.
"""

from __future__ import annotations

from dataclasses import replace

from safemip.audit.verdict import Findings, Verdict
from safemip.formats.solutions import Assertion
from safemip.model.outcome import Outcome, Snapshot, Status
from safemip.remedies.widening import widened
from safemip.runtime.budget import Budget
from safemip.search.solver import solve
from safemip.search.state.settings import Settings

_NODES_FOR_THE_OPTIMUM = 1000
"""A search that has refuted the claim may use this many nodes in all to find the optimum too."""

_CONFIRMING = {
    Assertion.INFEASIBLE: (Status.INFEASIBLE,),
    Assertion.UNBOUNDED: (Status.UNBOUNDED,),
    Assertion.INFEASIBLE_OR_UNBOUNDED: (Status.INFEASIBLE, Status.UNBOUNDED),
}


def judge_assertion(findings: Findings, settings: Settings, budget: Budget) -> None:
    assertion, written = findings.claim.assertion, findings.claim.point
    assert assertion is not None

    def observer(snapshot: Snapshot) -> bool:
        stop = bool(settings.observer and settings.observer(snapshot))
        return stop or (snapshot.nodes >= _NODES_FOR_THE_OPTIMUM and _refutes(snapshot, assertion))

    start = None if written is None else dict(enumerate(written))
    search = solve(findings.problem, replace(settings, observer=observer, start=start), budget)
    findings.search, findings.certificate = search, settings.certificate
    if search.status in _CONFIRMING[assertion]:
        findings.verdict = Verdict.CLAIM_CONFIRMED
    elif search.status.proven or _refutes(search, assertion):
        findings.verdict = Verdict.CLAIM_REFUTED
        findings.counterexample = None if search.point is None else list(search.point)
    if (keeping := findings.keeping) is None:
        return
    if findings.verdict is Verdict.CLAIM_REFUTED and search.status is Status.INFEASIBLE:
        # The claim is `unbounded`, and a tolerance may give the ray a point to start from.
        search = solve(widened(findings.problem, keeping.promise.tolerance), None, budget)
        keeping.kept = search.status is Status.UNBOUNDED if search.status.proven else None
    else:
        keeping.kept = findings.confirmed


def _refutes(state: Snapshot | Outcome, assertion: Assertion) -> bool:
    return (state.objective is not None or assertion is Assertion.UNBOUNDED) and (
        state.dual_bound is not None or assertion is Assertion.INFEASIBLE
    )
