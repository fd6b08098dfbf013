"""Equations that are dependent but for their last digits, and what those digits say.

Floats take such a set for redundant. Its exact combination, scaled up, is one more equation that
they can see.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from flint import fmpq
from scipy import sparse

from safemip.conic.exactness.exact_equations import Equations
from safemip.conic.exactness.least_squares import LeastSquares
from safemip.conic.guessing.cone_faces import Terms
from safemip.model.numbers import from_double

_MOST_ROUNDS = 20
_DEPENDENT = 1e-8


def recombined(equations: Equations) -> list[Terms] | None:
    """Sums of the program's rows that say the same as its equations. `None` if those will do."""
    independent = set(equations.independent())
    places = [k for k, i in enumerate(equations.rows) if i in independent]
    sums: list[Terms] = [{k: fmpq(1)} for k in places]
    matrix, is_changed = equations.floats[places].tolil(), False
    for _ in range(_MOST_ROUNDS if places else 0):
        equations.budget.check()
        system = LeastSquares(sparse.csr_array(matrix), np.ones(matrix.shape[1]))
        weights, size = system.least_combination()
        if not (size < _DEPENDENT and np.isfinite(weights).all()):
            break
        k, total = int(np.argmax(np.abs(weights * system.norms))), defaultdict[int, fmpq](fmpq)
        for weight, terms in zip(map(from_double, weights.tolist()), sums, strict=True):
            for place, a in terms.items():
                total[place] += weight * a
        row = equations.combination(total)
        if not any(row):
            break
        unit = fmpq(2) ** max(a.p.bit_length() - a.q.bit_length() for a in row if a)
        sums[k] = {place: a / unit for place, a in total.items() if a}
        matrix[[k]], is_changed = [float(a / unit) for a in row], True
    if not is_changed:
        return None
    return [{equations.rows[place]: a for place, a in terms.items()} for terms in sums]
