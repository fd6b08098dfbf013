"""Completes claims in integers of fixed width: the fast path of `rational`, which sees all it declines.

Most claims hold with room to spare. That is spent on short weights first, and then on weaker bounds.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs, ldexp, log2
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.proof.words.wide cimport add, clear, sign, to_integer
from safemip.proof.writing.combination cimport (
    EXACT, FRACTION_BITS, LIMBS, SIDE_LIMBS, Column, Wide, about, absolute, add_to_side, scaled_entry,
)
from safemip.proof.writing.form cimport Entry, blank_form
from safemip.proof.writing.spool cimport Spool
from safemip.proof.writing.stated_fact cimport double_statement

cdef enum:
    GENEROUS = 28     # bits of precision, at which the room is measured
    FINEST = 46
    STEP = 3
    SHORT_BITS = 12   # an exact sum of such numbers is left as it is
    SHORT_ROW = 7     # bounds come straight from a row this short
    SHORT_DEFINED = 40  # or this short, over defined columns, which take many numbers to state
    FEWEST_TO_ADD = 3   # fixings, which then come from their sum

cdef double ENTRY_BYTES = 12, DEFINED_BYTES = 400

cdef enum Verdict:
    FAILS
    FOLLOWS
    FOLLOWS_ROUNDED

cdef Wide ONE
ONE.limb[0] = 1


@cython.final
cdef class FixedWidthProver:
    """Proves claims from the premises loaded in `combination`. It writes nothing if it declines."""

    def __init__(self, Combination combination, Spool spool, list integer):
        self.sum, self.integer = combination, integer
        self.coarsening, self.completion = Coarsening(combination), Completion(combination)
        self.lines = SumLines(spool)
        self.order = <int*> allocate(len(integer), sizeof(int))
        self.claimed = <char*> allocate(len(integer), sizeof(char))

    def __dealloc__(self):
        free(self.order)
        free(self.claimed)

    cdef bint refute(self, Statement claim) except -1:
        self.goal = CONTRADICTION
        if not find_sum(self):
            return False
        take_premises(self, None)
        take_bounds(self, self.sum.support, 0, self.sum.length)
        return self.lines.state(claim, &ONE, False, 0)

    cdef bint prove_row(self, Statement claim, bint rounded) except -1:
        """Prove a claim whose form was loaded as the target."""
        cdef Combination total = self.sum
        cdef Wide coefficient
        cdef int k
        self.goal, self.claims, self.may_round_up = ROW, [claim], rounded and is_integral(self)
        cdef Wide* scale = &total.target.multiplier
        exact_rhs = None
        if find_sum(self):
            rounded = judge_briefly(&self.completed, scale, claim.rhs_above(), self.may_round_up) != FOLLOWS
        else:  # Doubles lose a claim that is tight, if a side on the way is not one.
            rounded, exact_rhs = False, self.completion.exact_side()
            if exact_rhs is None or exact_rhs < to_integer(scale.limb, LIMBS) * claim.rhs:
                return False
        take_premises(self, None)
        take_bounds(self, total.support, 0, total.length)
        if not self.lines.state(claim, scale, rounded, row_bytes(self, claim, scale)):
            self.lines.start_head(&self.completed, total.target.count, exact_rhs)
            for k in range(total.target.count):
                coefficient = scaled_entry(&total.target, k)
                self.lines.put_entry(total.target.entries[k].column, &coefficient)
            self.lines.divide(self.lines.end_scaled(), scale, claim, rounded)
        return True

    cdef bint prove_bounds(self, list claims, list fixings, int wanted, Statement total) except -1:
        """Prove `claims`, the first `wanted` of `fixings`, and the sum `total` of all those, if any."""
        cdef Statement claim
        cdef bint found = True
        self.goal, self.claims = BOUNDS, fixings + claims
        for claim in self.claims:
            found &= not self.claimed[claim.column]
            self.claimed[claim.column] = True
        found = found and find_sum(self)
        if found:
            put_claimed_first(self)
        for claim in self.claims:
            self.claimed[claim.column] = False
        if found:
            if total is None and wanted >= FEWEST_TO_ADD and not are_units(self, wanted):
                total = sum_of(fixings)
            state_bounds(self, len(fixings), wanted, total)
        return found


# Finding a short sum


cdef bint find_sum(FixedWidthProver self) except -1:
    cdef int precision = shortest_precision(self)
    if precision < 0:
        return False
    cdef bint changed = self.completion.weaken(0.999 * self.room, self.claimed)
    changed |= self.completion.merge_fixings()
    return not changed or holds(self) or attempt(self, precision)


cdef int shortest_precision(FixedWidthProver self) except -2:
    """About the least with which the goal holds, or -1. The sum is left at it."""
    cdef Combination total = self.sum
    cdef double* margin = &self.margin[<int> self.goal]
    cdef int precision, known = GENEROUS
    if total.loaded_count == 0 or (
        total.loaded_count == 1 and (total.premises.bits < SHORT_BITS or total.target.count)
    ):
        return EXACT if attempt(self, EXACT) else -1
    if not attempt(self, known):
        if not total.rounded:
            return -1
        known = FINEST
        if not attempt(self, known):
            return EXACT if attempt(self, EXACT) else -1
    if not (self.room > 0 and (total.rounded or total.largest > 1 << SHORT_BITS)):
        return known
    precision = <int> max(1.0, margin[0] + log2(total.largest / self.room))
    margin[0] -= 0.25
    while precision < known:
        if attempt(self, precision):
            return precision
        precision += STEP
        margin[0] += 0.5
    margin[0] = min(max(margin[0], -5.0), 12.0)
    return known if attempt(self, known) else -1


cdef bint attempt(FixedWidthProver self, int precision) except -1:
    if EXACT < precision < GENEROUS:
        self.coarsening.substitute(precision)
    else:
        self.sum.restore()
    if not self.sum.add_up(precision):
        return False
    self.completion.choose_strongest()
    return holds(self)


cdef bint holds(FixedWidthProver self) except -1:
    """Whether the sum and the chosen bounds give the goal."""
    cdef int missing = self.completion.complete(&self.completed)
    cdef Statement claim
    self.room = INFINITY
    if self.goal == CONTRADICTION:
        note_room(self, &self.completed)
        return missing == 0 and sign(self.completed.limb, SIDE_LIMBS) > 0
    for claim in self.claims:
        if self.goal == ROW:
            return missing == 0 and gives(
                self, self.completed, &self.sum.target.multiplier, claim.rhs_above(), self.may_round_up
            )
        if not bound_follows(self, claim, missing):
            return False
    return True


cdef bint bound_follows(FixedWidthProver self, Statement claim, int missing) except -1:
    cdef Column* column = self.sum.columns + claim.column
    cdef Side own, rhs = self.completed
    if column.summed != self.sum.sums or sign(column.total.limb, LIMBS) != (-1 if claim.upper else 1):
        return False
    clear(own.limb, SIDE_LIMBS)
    if missing != self.completion.cancel(&own, &claim.column, 1):
        return False
    add(rhs.limb, own.limb, SIDE_LIMBS, True)
    return gives(self, rhs, &column.total, claim.rhs_below, self.integer[claim.column])


cdef bint gives(FixedWidthProver self, Side rhs, const Wide* scale, double value, bint integral) noexcept:
    """Whether `abs(scale) * form >= rhs` gives `form >= value`."""
    integral &= fabs(value) < 1e15
    if not add_to_side(&rhs, scale, 1 - ceil(value) if integral else -value):
        return False
    note_room(self, &rhs)
    return sign(rhs.limb, SIDE_LIMBS) >= integral


cdef inline void note_room(FixedWidthProver self, const Side* excess) noexcept:
    self.room = min(self.room, ldexp(about(excess.limb, SIDE_LIMBS), -FRACTION_BITS))


cdef Verdict judge(Side rhs, const Wide* scale, double value, bint integral) noexcept:
    """`gives`, and whether that takes rounding."""
    cdef Side excess = rhs
    if add_to_side(&excess, scale, -value) and sign(excess.limb, SIDE_LIMBS) >= 0:
        return FOLLOWS
    if integral and fabs(value) < 1e15 and add_to_side(&rhs, scale, 1 - ceil(value)):
        return FOLLOWS_ROUNDED if sign(rhs.limb, SIDE_LIMBS) > 0 else FAILS
    return FAILS


cdef Verdict judge_briefly(Side* rhs, const Wide* scale, double value, bint integral) noexcept:
    """`judge`, dropping the fraction of `rhs` if the claim can spare it."""
    cdef Side whole = rhs[0]
    clear(whole.limb, FRACTION_BITS // 64)
    cdef Verdict verdict = judge(whole, scale, value, integral)
    if verdict == FAILS:
        return judge(rhs[0], scale, value, integral)
    rhs[0] = whole
    return verdict


cdef bint is_integral(FixedWidthProver self) except -1:
    """Whether the target is an integer at every integer point."""
    cdef int k
    for k in range(self.sum.target.count):
        if not self.integer[self.sum.target.entries[k].column]:
            return False
    return self.sum.target.exponent == 0 and self.sum.target.denominator == 1


# Stating bounds


cdef int put_claimed_first(FixedWidthProver self) except -1:
    cdef Statement claim
    cdef int column, count = 0
    for claim in self.claims:
        self.order[count] = claim.column
        count += 1
    for column in self.sum.support[:self.sum.length]:
        if not self.claimed[column]:
            self.order[count] = column
            count += 1
    return 0


cdef bint are_units(FixedWidthProver self, int count) noexcept:
    cdef int column
    for column in self.order[:count]:
        if about(self.sum.columns[column].total.limb, LIMBS) != 1:
            return False
    return True


cdef Statement sum_of(list fixings):
    form = blank_form(len(fixings))
    cdef Statement fixing
    cdef double rhs = 0
    cdef int k
    for k, fixing in enumerate(fixings):
        form.entries[k] = Entry(fixing.column, 0, -1 if fixing.upper else 1)
        rhs += fixing.rhs_below
    form.bits = 1
    return double_statement(form, rhs)


cdef int state_bounds(FixedWidthProver self, int fixings, int wanted, Statement total) except -1:
    """The claims begin with so many `fixings`, whose sum is `total` if that is to be stated."""
    cdef int count = len(self.claims), stop = self.sum.length, summed = 0 if total is None else fixings
    cdef Side rhs = self.sum.rhs
    cdef Statement row = None
    if summed < count:
        if count > 1 and not (self.sum.count == 1 and stop <= max(count, SHORT_ROW)):
            row, stop = keep_only(self, None, &rhs, 0, stop, 0, count), count
        if summed and count - summed > 1:
            shorten(self, row, rhs, 0, stop, summed, count)
        else:
            split(self, row, rhs, 0, stop, summed, count)
    if total is None:
        return 0
    if state_total(self, row, rhs, stop, summed, total):
        clear(rhs.limb, SIDE_LIMBS)
        add_to_side(&rhs, &ONE, total.rhs_below)
        if 2 * wanted > summed or wanted == 1:
            return split(self, total, rhs, 0, summed, 0, wanted)
        return shorten(self, total, rhs, 0, summed, 0, wanted) if wanted else 0
    split(self, row, rhs, 0, stop, 0, summed)
    for fixing in self.claims[:summed]:
        self.lines.take(fixing, &ONE)
    self.lines.state(total, &ONE, False, 0)
    return 0


cdef bint state_total(
    FixedWidthProver self, Statement row, Side rhs, int stop, int count, Statement total
) except -1:
    """Lower the first columns' coefficients to the least of them, and divide. They are 1 afterwards."""
    cdef Column* columns = self.sum.columns
    cdef Wide scale = absolute(&columns[self.order[0]].total), rest
    cdef bint integral = True
    cdef int column
    for column in self.order[:count]:
        integral &= self.integer[column] and columns[column].bound != NULL
        rest = excess_over(&columns[column].total, &scale)
        if sign(rest.limb, LIMBS) < 0:
            scale = absolute(&columns[column].total)
    for column in self.order[:count]:
        rest = excess_over(&columns[column].total, &scale)
        add_to_side(&rhs, &rest, columns[column].side)
    self.completion.cancel(&rhs, self.order + count, stop - count)
    cdef Verdict verdict = judge_briefly(&rhs, &scale, total.rhs_below, integral)
    if verdict == FAILS:
        return False
    take_premises(self, row)
    take_bounds(self, self.order, count, stop)
    for column in self.order[:count]:
        rest = excess_over(&columns[column].total, &scale)
        self.lines.take(<Statement> columns[column].bound, &rest)
    if not self.lines.state(total, &scale, verdict != FOLLOWS, row_bytes(self, total, &scale)):
        self.lines.start_head(&rhs, count)
        for column in self.order[:count]:
            rest = signed_as(&columns[column].total, &scale)
            self.lines.put_entry(column, &rest)
        self.lines.divide(self.lines.end_scaled(), &scale, total, verdict != FOLLOWS)
    for column in self.order[:count]:
        columns[column].total = signed_as(&columns[column].total, &ONE)
    return True


cdef inline Wide excess_over(const Wide* coefficient, const Wide* scale) noexcept:
    cdef Wide rest = absolute(coefficient)
    add(rest.limb, scale.limb, LIMBS, True)
    return rest


cdef inline Wide signed_as(const Wide* coefficient, const Wide* size) noexcept:
    cdef Wide result
    clear(result.limb, LIMBS)
    add(result.limb, size.limb, LIMBS, sign(coefficient.limb, LIMBS) < 0)
    return result


cdef int split(
    FixedWidthProver self, Statement row, Side rhs, int first, int stop, int start, int end
) except -1:
    """Prove the claims from `start` to `end` from `row`, the sum over `order[first:stop]`.

    Cutting the row in three each time makes k claims cost k log k numbers beyond it.
    """
    cdef bint is_defined = start < end and self.order[end - 1] >= self.sum.live.own_columns
    cdef bint is_direct = stop - first <= (SHORT_DEFINED if is_defined else SHORT_ROW)
    cdef int step = 1 if is_direct else (end - start + 2) // 3
    while start < end:
        shorten(self, row, rhs, first, stop, start, min(start + step, end))
        start += step
    return 0


cdef int shorten(
    FixedWidthProver self, Statement row, Side rhs, int first, int stop, int start, int end
) except -1:
    """Cancel all of `row` but `order[start:end]`, and prove the claims on those."""
    if end - start > 1:
        row = keep_only(self, row, &rhs, first, stop, start, end)
        return split(self, row, rhs, start, end, start, end)
    cdef Statement claim = self.claims[start]
    cdef Wide* coefficient = &self.sum.columns[claim.column].total
    cdef Wide scale = absolute(coefficient)
    take_all_but(self, row, &rhs, first, stop, start, end)
    cdef bint rounded = judge_briefly(&rhs, &scale, claim.rhs_below, self.integer[claim.column]) != FOLLOWS
    if not self.lines.state(claim, &scale, rounded, row_bytes(self, claim, &scale)):
        self.lines.start_head(&rhs, 1)
        self.lines.put_entry(claim.column, coefficient)
        self.lines.divide(self.lines.end_scaled(), &scale, claim, rounded)
    return 0


cdef Statement keep_only(
    FixedWidthProver self, Statement row, Side* rhs, int first, int stop, int start, int end
):
    cdef int column
    take_all_but(self, row, rhs, first, stop, start, end)
    self.lines.start_head(rhs, end - start)
    for column in self.order[start:end]:
        self.lines.put_entry(column, &self.sum.columns[column].total)
    return self.lines.end_scaled()


cdef int take_all_but(
    FixedWidthProver self, Statement row, Side* rhs, int first, int stop, int start, int end
) except -1:
    self.completion.cancel(rhs, self.order + first, start - first)
    self.completion.cancel(rhs, self.order + end, stop - end)
    take_premises(self, row)
    take_bounds(self, self.order, first, start)
    return take_bounds(self, self.order, end, stop)


cdef int take_premises(FixedWidthProver self, Statement row) except -1:
    """Take `row`, or the weighted premises if it is None."""
    cdef int k
    if row is not None:
        return self.lines.take(row, &ONE)
    for k in range(self.sum.count):
        self.lines.take(<Statement> self.sum.premises[k].statement, &self.sum.premises[k].multiplier)
    return 0


cdef int take_bounds(FixedWidthProver self, const int* columns, int first, int stop) except -1:
    cdef Column* column
    cdef int index
    for index in columns[first:stop]:
        column = self.sum.columns + index
        if column.bound != NULL:
            self.lines.take(<Statement> column.bound, &column.total)
    return 0


cdef double row_bytes(FixedWidthProver self, Statement claim, const Wide* scale) noexcept:
    """About what it takes to state a multiple of the claim."""
    cdef int count = 1 if claim.column >= 0 else claim.shared_form.count
    cdef int last = claim.column if claim.column >= 0 or not count else claim.shared_form.entries[count - 1].column
    cdef double digits = 0.3 * log2(about(scale.limb, LIMBS))
    return (count + 1) * (ENTRY_BYTES / 2 + digits) + (
        DEFINED_BYTES * (1 + digits / 6) if last >= self.sum.live.own_columns else 0
    )
