"""`safemip.explain`."""

from __future__ import annotations

from functools import partial

from safemip.api.arguments import FilePath, ModelSource, as_budget, as_output, as_problem
from safemip.api.reporting import report
from safemip.diagnosis.inquiry import Inquiry, investigate
from safemip.diagnosis.report import Explanation, make_explanation
from safemip.model.problem import Problem
from safemip.model.scalars import Number, flag
from safemip.runtime.budget import LimitReached


def explain(
    model: ModelSource,
    *,
    time_limit: Number | None = None,
    certificate: FilePath | None = None,
    verbose: bool = False,
) -> Explanation:
    """Say why a model is infeasible, or whether its optimum hangs on the last digits of its data.

    Args:
        model: A `Model`, the path of a model file, or another library's model.
        time_limit: Seconds of wall time. The conflict is then the smallest that has been proven.
        certificate: Where to write a VIPR proof of the conflict, or else of the answer.
        verbose: Print progress to standard output.

    Returns:
        A report with the keys of `safemip explain --json` as attributes. It prints in words.
    """
    budget, verbose = as_budget(time_limit), flag(verbose, "verbose")
    proof = as_output(certificate, "certificate", model)
    try:
        inquiry = Inquiry(as_problem(model, verbose, budget))
    except LimitReached as limit:
        unread = Problem([], [], [], [], [], [], [], [])
        return make_explanation(Inquiry(unread).cut_short(limit.status))
    investigate(inquiry, proof, budget, partial(report, verbose=verbose))
    return make_explanation(inquiry)
