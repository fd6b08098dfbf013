"""Hands the model to the rigorous propagator: nearest coefficients, and limits rounded outwards."""

import numpy as np

from safemip.bounds.rows cimport Rows
from safemip.model.short_numbers cimport round_down, round_up
from safemip.search.presolve.entries cimport along
from safemip.search.presolve.matrix cimport side_of
from safemip.search.presolve.workspace cimport Workspace
from safemip.search.propagation.constraints cimport Constraints
from safemip.search.propagation.domain cimport Domain

from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.propagation.propagators import StageData

cdef double WIDEST = 1e60  # a row with a larger coefficient is left out


def probing_domain(Workspace model):
    """A domain over all of the model's columns, its constraints, and the row behind each.

    A constraint that is not the only side of a row has None.
    """
    cdef int i, k, sign, e = 0, count = model.column_count
    proof, unnamed = model.proof, [NO_FACT] * count
    columns = Problem(model.cost, model.lower, model.upper, model.integer, [], [], [], [])
    facts = Facts(*(proof.bounds.values() if proof else (unnamed, unnamed)), [], [])
    cdef Domain domain = Domain(columns, facts, proof.log if proof else ProofLog())
    cdef Constraints constraints = Constraints(
        domain, StageData(columns, facts, Rows(), np.zeros(count))
    )
    domain.attach(constraints)
    cdef list owners = [None] * constraints.reasons.count

    indices, values = np.empty(count, np.int32), np.empty(count)
    cdef int* index = <int*><size_t>indices.ctypes.data
    cdef double* value = <double*><size_t>values.ctypes.data
    for i in range(model.row_count):
        for sign in range(1, -2, -2):
            side = side_of(model, i, sign)
            if side is None or not 0 < model.largest(i) <= WIDEST:
                continue
            k = 0
            while e := along(model, i, e):
                index[k], value[k] = model.entries[e].column, sign * model.entries[e].value
                k += 1
            constraints.add(
                domain, k, index, value, round_down(side) if sign > 0 else -round_up(side),
                NO_FACT if proof is None else proof.side(i, sign),
            )
            owners.append(i if side_of(model, i, -sign) is None else None)
    return domain, constraints, owners
