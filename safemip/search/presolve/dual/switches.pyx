"""Ties columns to a binary that either frees them from their row or forces them to a bound.

Let one inequality alone keep a column from its `near` bound, where it would cost no more. At one
value of the *switch* the row always holds, and at the other it needs the column at its `far` bound.
So the column may be taken for the affine function of the switch that has these two values.

At every feasible point the column is on the far side of that function. This one side of the
equation cancels the column from the objective and from all other rows, so those have derivations.
"""

cimport cython
from libc.math cimport fabs

from math import gcd

from safemip.proof.log cimport Fact, ProofLog
from safemip.search.presolve.arithmetic cimport EXACT, ceil, guess, is_less, narrow, ratio, times
from safemip.search.presolve.entries cimport along, entry_sign
from safemip.search.presolve.matrix cimport bound_of, is_integer, side_of
from safemip.search.presolve.reductions.substitution cimport is_harmless, substitute

from safemip.proof.log import NO_FACT
from safemip.search.presolve.ledger import signed

cdef int LONGEST_ROW = 2000


cdef bint tie_to_switch(Workspace model, int j, int i) except -1:
    """If the row has a switch for this column, tie every column that it is a switch for."""
    cdef int k, e = 0, side_sign = model.only_side(i)
    if not side_sign or model.rows[i].size > LONGEST_ROW:
        return False
    most, negated_least = model.peak(i, side_sign), model.peak(i, -side_sign)
    if most is None or negated_least is None:
        return False
    side = times(side_sign, side_of(model, i, side_sign))
    least_size = max(side + negated_least, most - side - _spare(model, model.locate(i, j)))
    cdef double threshold = guess(least_size)
    model.work += model.rows[i].size // 16
    while e := along(model, i, e):
        k = model.entries[e].column
        if (
            k != j and fabs(model.entries[e].value) >= threshold and model.is_binary(k)
            and not is_less(abs(model.coefficient(e)), least_size)
        ):
            return _tie_all(model, i, e, most - side - abs(model.coefficient(e)))
    return False


cdef object _spare(Workspace model, int e):
    """The most slack of the entry's row that does not let its column leave a bound."""
    return abs(model.coefficient(e)) - 1 if is_integer(model, model.entries[e].column) else 0


cdef bint _tie_all(Workspace model, int i, int switch_entry, slack) except -1:
    """`slack` is the most that the row has with its switch set against it."""
    cdef int j, sign, equation, e = 0, side_sign = model.only_side(i)
    cdef int k = model.entries[switch_entry].column
    cdef bint forces_at_zero = entry_sign(model, switch_entry) == side_sign, tied = False
    cdef dict signs = {}
    while e := along(model, i, e):
        j, sign = model.entries[e].column, side_sign * entry_sign(model, e)
        if (
            j != k and is_free_to_push(model, j, sign) and model.only_lock(j, sign) == i
            and not is_less(_spare(model, e), slack)
        ):
            signs[j] = sign
    cdef _Cases cases = None if model.proof is None else _Cases(model, i, k, forces_at_zero, signs)
    for j, sign in signs.items():
        model.poll()
        near, far = bound_of(model, j, sign), bound_of(model, j, -sign)
        at_zero, at_one = (far, near) if forces_at_zero else (near, far)
        slope = narrow(at_one - at_zero)
        scale = 1 if type(slope) is int else int(slope.q)
        entries, side = {j: scale, k: -ceil(slope * scale)}, narrow(at_zero * scale)
        if not entries[k]:
            continue
        fact = NO_FACT if cases is None else cases.derive_tie(j, sign, entries, side)
        equation = model.add_equation(entries, side, (fact, NO_FACT) if sign > 0 else (NO_FACT, fact))
        if is_harmless(model, j, equation):
            if cases is not None:
                cases.scale *= scale // gcd(model.coefficient(model.locate(i, j)), scale)
            substitute(model, j, equation)
            model.remove_row(equation)
            tied = True
        elif cases is None:
            tied = True
        else:
            model.clear_row(equation)
    if tied and cases is not None:
        model.proof.set_side(i, side_sign, cases.derive_row(model, i))
    return tied


@cython.final
cdef class _Cases:
    """Derivations that split on the switch of a row, made before any column has left that."""

    cdef object proof
    cdef ProofLog log
    cdef int switch
    cdef Fact row, forcing, freeing
    cdef object scale           # of the row, since its fact was taken
    cdef list forced, freed     # the two bounds of the switch in each case
    cdef list peaks             # the bounds at which the row's other terms are greatest
    cdef dict at_far            # by column: that the switch forces it to its far bound

    def __init__(self, Workspace model, int i, int k, bint forces_at_zero, dict signs):
        cdef int j, sign, e = 0, side_sign = model.only_side(i)
        cdef ProofLog log = model.proof.log
        self.proof, self.log, self.switch, self.scale = model.proof, log, k, 1
        self.row, bounds = self.proof.side(i, side_sign), self.proof.bounds
        low, high = self.proof.box([k])
        cdef list cases = [[log.assume_bound(k, True, 0), low], [log.assume_bound(k, False, 1), high]]
        self.forced, self.freed = cases[not forces_at_zero], cases[forces_at_zero]
        self.forcing, self.freeing = self.forced[0], self.freed[0]
        self.peaks, self.at_far = [], {}
        while e := along(model, i, e):
            if model.entries[e].column != k:
                self.peaks.append(bounds[-side_sign * entry_sign(model, e)][model.entries[e].column])
        log.begin()
        log.weigh(self.row, 1)
        for bound in self.peaks + self.forced:
            log.allow(bound)
        for j, sign in signs.items():
            if fabs(word(bound_of(model, j, -sign))) < EXACT:
                self.at_far[j] = log.claim_bound(j, sign < 0, word(bound_of(model, j, -sign)))
        for j, sign in signs.items():
            if j not in self.at_far:
                premise = [(self.row, ratio(1, abs(model.coefficient(model.locate(i, j)))))]
                self.at_far[j] = self.proof.derive(
                    {j: sign}, times(sign, bound_of(model, j, -sign)), premise,
                    self.peaks + self.forced, is_integer(model, j),
                )

    cdef Fact derive_tie(self, int j, int sign, dict entries, side) except -2:
        terms, rhs, derive = signed(entries, sign), times(sign, side), self.proof.derive
        cdef Fact forced = derive(terms, rhs, (), [self.at_far[j], *self.forced])
        cdef Fact freed = derive(terms, rhs, (), [self.proof.bounds[sign][j], *self.freed])
        return self.log.join(forced, self.forcing, freed, self.freeing)

    cdef Fact derive_row(self, Workspace model, int i) except -2:
        """The row as it now stands, with the switch in place of the tied columns."""
        cdef int sign = model.only_side(i)
        terms, rhs = signed(model.row(i), sign), times(sign, side_of(model, i, sign))
        derive = self.proof.derive
        others = self.proof.box([j for j in terms if j != self.switch])
        cdef Fact forced = derive(terms, rhs, [(self.row, self.scale)], self.peaks + self.forced)
        cdef Fact freed = derive(terms, rhs, (), others + self.freed)
        return self.log.join(forced, self.forcing, freed, self.freeing)
