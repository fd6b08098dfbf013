"""Hands the model to the rigorous propagator: nearest coefficients, and limits rounded outwards."""

from libc.math cimport fabs

import numpy as np
from flint import fmpq

from safemip.bounds.rounding cimport WHOLE
from safemip.bounds.rows cimport Rows
from safemip.search.propagation.constraints cimport Constraints
from safemip.search.propagation.domain cimport Domain
from safemip.search.presolve.arithmetic cimport guess

from safemip.model.numbers import double_below
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.propagation.propagators import StageData

cdef double WIDEST = 1e60  # a row with a larger coefficient is left out


def probing_domain(model):
    """A domain over all of the model's columns, its constraints, and the row behind each.

    A constraint that is not the only side of a row has None.
    """
    cdef int sign, count = len(model.cols)
    unbounded, unnamed, proof = [None] * count, [NO_FACT] * count, model.proof
    blank = Problem(model.cost, unbounded, unbounded, model.integer, [], [], [], [])
    log = proof.log if proof else ProofLog()
    blank_facts = Facts(unnamed, unnamed, [], [])
    cdef Domain domain = Domain(blank, blank_facts, log)
    cdef Constraints constraints = Constraints(
        domain, StageData(blank, blank_facts, Rows(), np.zeros(count))
    )
    domain.attach(constraints)
    cdef list limits, facts, owners = [None] * constraints.reasons.count
    for sign, limits in model.bounds.items():
        facts = proof.bounds[sign] if proof else unnamed
        for j in <dict>model.alive:
            if limits[j] is not None:
                domain.tighten(j, sign < 0, sign * _below(limits[j], sign), facts[j])

    indices, values = np.empty(count, np.int32), np.empty(count)
    cdef int* index = <int*><size_t>indices.ctypes.data
    cdef double* value = <double*><size_t>values.ctypes.data
    cdef list rows = model.rows
    cdef dict sides = model.sides
    for i in model.live_rows():
        for sign, limits in sides.items():
            if limits[i] is not None and _gather(rows[i], sign, index, value):
                fact = proof.side(i, sign) if proof else NO_FACT
                constraints.add(domain, len(rows[i]), index, value, _below(limits[i], sign), fact)
                owners.append(i if sides[-sign][i] is None else None)
    return domain, constraints, owners


cdef bint _gather(dict row, int sign, int* index, double* value) except -1:
    """Write out `sign` times the row. False if a coefficient is too large."""
    cdef int k = 0
    for j, a in row.items():
        if fabs(guess(a)) > WIDEST:
            return False
        index[k], value[k] = j, sign * <double>a
        k += 1
    return True


cdef double _below(number, int sign) except? -1:
    """A double that is at most `sign * number`."""
    if type(number) is int and fabs(guess(number)) < WHOLE:
        return sign * <double>number
    return double_below(fmpq(number * sign))
