"""The libraries that solve a `Form`. Their statuses only decide what is tried next."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse

from safemip.conic.numerics.batches import Batch, Lorentz, Matrix, Orthant, Semidefinite
from safemip.conic.numerics.inequality_form import Form, Pair, Side
from safemip.runtime.budget import Budget, LimitReached

_TOLERANCE = 1e-9
_SMALL_ORDER = 12
"""Clarabel factors a dense matrix with a row for each entry of a cone, and QICS one with a row
for each unknown."""
_MOST_WORK_FOR_CLARABEL = 3 * 10**10
_MOST_UNKNOWNS_FOR_QICS = 20_000


@dataclass(frozen=True)
class Answer:
    pair: Pair
    infeasible: Side | None = None
    """A side that seems to have no feasible point. Then `pair` may hold anything."""


Oracle = Callable[[Form, Budget], Answer]


def answers(form: Form, budget: Budget) -> Iterator[Answer]:
    """From each oracle in turn, leaving out those that fail."""
    data = form.G.data, form.h, form.E.data, form.f, form.c
    for oracle in _oracles_for(form) if all(np.isfinite(part).all() for part in data) else ():
        try:
            answer = oracle(form, budget)
        except (LimitReached, KeyboardInterrupt, SystemExit, ImportError):
            raise
        except BaseException:  # Clarabel's panics are no `Exception`.
            continue
        if answer.infeasible is not None or answer.pair.is_sane():
            yield answer


def _oracles_for(form: Form) -> list[Oracle]:
    """Those that may finish in reasonable time and memory, the likelier first."""
    matrices = [batch for batch in form.batches if isinstance(batch, Semidefinite)]
    work = sum(len(batch.places) * batch.places.shape[1] ** 3 for batch in matrices)
    clarabel: list[Oracle] = [with_clarabel] if work <= _MOST_WORK_FOR_CLARABEL else []
    unknowns = len(form.c) + len(form.f)
    if not matrices or unknowns > _MOST_UNKNOWNS_FOR_QICS:
        return clarabel
    qics: list[Oracle] = [with_qics] if find_spec("qics") or not clarabel else []
    is_small = max(batch.size for batch in matrices) <= _SMALL_ORDER or 10 * work < unknowns**3
    return clarabel + qics if is_small else qics + clarabel


def with_clarabel(form: Form, budget: Budget) -> Answer:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    settings.chordal_decomposition_enable = False  # Its completed `z` is on the boundary.
    kinds = clarabel.NonnegativeConeT, clarabel.SecondOrderConeT, clarabel.PSDTriangleConeT
    equations, unknowns = form.E.shape
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((unknowns, unknowns)),
        form.c,
        -sparse.csc_matrix(sparse.vstack([form.E, form.G])),
        np.r_[form.f, form.h],
        [clarabel.ZeroConeT(equations), *_cones(form.batches, *kinds)],
        settings,
    )
    solver.set_termination_callback(lambda _: budget.exhausted())
    found = solver.solve()
    budget.check()
    u, s, z, status = np.array(found.x), np.array(found.s), np.array(found.z), str(found.status)
    infeasible = (
        Side.PRIMAL if "PrimalInf" in status else Side.DUAL if "DualInf" in status else None
    )
    return Answer(Pair(u, s[equations:], z[equations:], z[:equations]), infeasible)


def with_qics(form: Form, budget: Budget) -> Answer:
    import qics

    class Solver(qics.Solver):
        def step_and_check(self) -> bool:
            budget.check()
            return bool(super().step_and_check())

    kinds = qics.cones.NonNegOrthant, lambda size: qics.cones.SecondOrder(size - 1)
    cones = _cones(form.batches, *kinds, qics.cones.PosSemidefinite)
    whole = sparse.block_diag([_to_whole_matrices(batch) for batch in form.batches], "csr")
    equations = {"A": -sparse.csr_matrix(form.E), "b": form.f[:, None]} if len(form.f) else {}
    rows, sides = -sparse.csr_matrix(whole @ form.G), (whole @ form.h)[:, None]
    model = qics.Model(c=form.c[:, None], G=rows, h=sides, cones=cones, **equations)
    limits = {"tol_gap": _TOLERANCE, "tol_feas": _TOLERANCE, "max_time": np.inf}
    found = Solver(model, verbose=0, **limits).solve()
    u, z, status = found["x_opt"].ravel(), whole.T @ found["z_opt"].vec.ravel(), found["sol_status"]
    s = form.G @ u + form.h  # The `s_opt` of QICS 1.1 is wrongly scaled.
    infeasible = Side.PRIMAL if "pinfeas" in status else Side.DUAL if "dinfeas" in status else None
    return Answer(Pair(u, s, z, found["y_opt"].ravel()), infeasible)


def _cones(batches: list[Batch], orthant: Any, lorentz: Any, semidefinite: Any) -> list[Any]:
    cones = []
    for batch in batches:
        if isinstance(batch, Orthant):
            cones.append(orthant(len(batch.places)))
        else:
            kind = lorentz if isinstance(batch, Lorentz) else semidefinite
            cones += [kind(batch.size) for _ in batch.places]
    return cones


def _to_whole_matrices(batch: Batch) -> Matrix:
    if not isinstance(batch, Semidefinite):
        return sparse.eye_array(batch.places.size)
    places = batch.entry_at.ravel()
    one = sparse.csr_array((1 / batch.stretch[places], places, np.arange(len(places) + 1)))
    return sparse.kron(sparse.eye_array(len(batch.places)), one, "csr")
