"""Guesses whether a side has a point inside its cones, and if not, what keeps it from one.

Of a subspace and its orthogonal complement, one meets the inside of a self-dual cone unless both
meet its boundary. One well-posed program finds such a pair of points, each of the highest rank.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from safemip.conic.numerics.batches import Orthant
from safemip.conic.numerics.inequality_form import Form, Pair, Side


@dataclass(frozen=True)
class Alternative:
    """`pair` has a point of the side times `scale`, and a ray of the other that gains `gain`.

    The ray is orthogonal to every point of the side, and so shows a face on which they all lie.
    """

    pair: Pair
    scale: float
    gain: float


def homogeneous(form: Form, side: Side) -> Form:
    """With one more unknown, the least multiple of the identity that brings a ray into the cone.

    The cone has two more entries: the scale or the gain, and the room under a limit on the trace.
    """
    if side is Side.PRIMAL:
        rows = sparse.block_array([[form.G, form.h[:, None]], [None, np.ones((1, 1))]])
        equations = sparse.hstack([form.E, form.f[:, None]])
    else:
        rows, equations = sparse.vstack([form.G, -form.c[None, :]]), form.E
    identity = np.r_[form.identity(), 1]
    rows = sparse.hstack([rows, identity[:, None]], "csr")
    size, unknowns = rows.shape
    return Form(
        sparse.csr_array(sparse.vstack([rows, -(identity[None, :] @ rows) / identity.sum()])),
        np.eye(1, size + 1, size).ravel(),
        sparse.csr_array(sparse.hstack([equations, sparse.csr_array((len(form.f), 1))])),
        0 * form.f,
        np.eye(1, unknowns, unknowns - 1).ravel(),
        [*form.batches, Orthant(np.array([[size - 1], [size]]), 1)],
    )


def alternative(form: Form, side: Side, found: Pair) -> Alternative:
    """From a solution of `homogeneous`."""
    s, z, w = found.s[:-1], found.z[:-1], found.w
    if found.z[-1] > found.s[-1]:  # The limit on the trace binds, so the subspace meets the inside.
        s, z, w = s - found.u[-1] * np.r_[form.identity(), 1], 0 * z, 0 * w
    pair = Pair(found.u[: len(form.c)], s[:-1], z[:-1], w)
    return Alternative(pair, *((s[-1], z[-1]) if side is Side.PRIMAL else (z[-1], s[-1])))
