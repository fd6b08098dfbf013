"""Completes claims in integers of fixed width: the fast path of `rational`, which sees all it declines.

Each line has whole multipliers, so it states a multiple of the claim. One more line divides and
rounds. A contradiction or an integer bound mostly has slack, so short weights are tried first.
"""

cimport cython
from libc.math cimport ceil, fabs
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport put_char, put_decimal, put_text, reserve
from safemip.proof.writing.combination cimport (
    EXACT, FRACTION_BITS, LIMBS, SIDE_LIMBS, Side, absolute, add_to_side, scaled_entry,
)
from safemip.proof.words.wide cimport add, clear, is_one, put_wide, sign

cdef enum:
    ROUNDED_LEVELS = 4
    BITS_A_LEVEL = 11
    PATIENCE = 4      # successes at one precision before a lower one gets another chance
    SHORT_ROW = 5     # bounds come straight from a row this short

cdef enum Verdict:
    FAILS
    FOLLOWS
    FOLLOWS_ROUNDED


@cython.final
cdef class FixedWidthProver:
    """Proves claims from the premises loaded in `combination`. It writes nothing if it declines."""

    def __init__(self, Combination combination, Spool spool, list integer, bint may_round):
        self.sum = combination
        self.spool = spool
        self.integer = integer
        self.may_round = may_round
        self.order = <int*> allocate(len(integer), sizeof(int))
        self.claimed = <char*> allocate(len(integer), sizeof(char))

    def __dealloc__(self):
        free(self.multiples.data)
        free(self.order)
        free(self.claimed)

    cdef bint prove_row(self, Statement claim, bint rounded) except -1:
        """Prove a claim whose form was loaded as the target."""
        cdef Combination total = self.sum
        cdef Side rhs
        if not total.add_up(EXACT) or complete(self, &rhs) != 0:
            return False
        cdef Verdict verdict = judge_briefly(
            &rhs, &total.target.multiplier, claim.rhs_above(), rounded and is_integral(self)
        )
        if verdict == FAILS:
            return False
        take_premises(self, None)
        take_bounds(self, total.support, 0, total.length)
        if verdict == FOLLOWS and is_one(total.target.multiplier.limb, LIMBS):
            state(self, claim)
            return True
        cdef Wide coefficient
        cdef int k
        start_head(self, &rhs, total.target.count)
        for k in range(total.target.count):
            coefficient = scaled_entry(total, total.target.entries + k)
            put_entry(self, total.target.entries[k].column, &coefficient)
        divide(self, end_scaled(self), &total.target.multiplier, claim, verdict)
        return True

    cdef bint prove_with_slack(self, list claims) except -1:
        """Prove one contradiction or any number of bounds, with the shortest weights that do."""
        cdef bint bounds = not (<Statement> claims[0]).absurd
        cdef bint adaptive = self.may_round and self.sum.count > 2
        cdef int level = self.precision[bounds].level if adaptive else ROUNDED_LEVELS
        while True:
            if self.sum.add_up(BITS_A_LEVEL * (level + 1) if level < ROUNDED_LEVELS else EXACT):
                if prove_bounds(self, claims) if bounds else refute(self, claims[0]):
                    break
                if not self.sum.rounded:
                    return False
            if level == ROUNDED_LEVELS:
                return False
            level += 1
        if adaptive:
            adapt(&self.precision[bounds], level)
        return True


cdef void adapt(Precision* precision, int needed) noexcept:
    precision.streak += 1
    if needed > precision.level:
        precision[0] = Precision(precision.level + 1, 0)
    elif precision.streak == PATIENCE:
        precision[0] = Precision(max(0, precision.level - 1), 0)


cdef int complete(FixedWidthProver self, Side* rhs) except -1:
    """The right side once each column with a usable bound is cancelled. Counts the others."""
    cdef Combination total = self.sum
    cdef int k, missing = 0
    rhs[0] = total.rhs
    for k in range(total.length):
        missing += not cancel(self, rhs, total.support[k])
    return missing


cdef inline bint cancel(FixedWidthProver self, Side* rhs, int column) except -1:
    cdef PyObject* bound = self.sum.bound_for(column)
    return bound != NULL and add_to_side(
        rhs, &self.sum.columns[column].total, (<Statement> bound).rhs_below
    )


cdef Verdict judge(Side rhs, const Wide* scale, double value, bint integral) noexcept:
    """Whether `abs(scale) * form >= rhs` gives `form >= value`."""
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


cdef bint refute(FixedWidthProver self, Statement claim) except -1:
    cdef Side rhs
    if complete(self, &rhs) != 0 or sign(rhs.limb, SIDE_LIMBS) <= 0:
        return False
    take_premises(self, None)
    take_bounds(self, self.sum.support, 0, self.sum.length)
    state(self, claim)
    return True


# Bounds


cdef bint prove_bounds(FixedWidthProver self, list claims) except -1:
    cdef Combination total = self.sum
    cdef Side completed
    cdef int missing = complete(self, &completed), count = len(claims)
    cdef Statement claim
    for claim in claims:
        if not follows(self, claim, completed, missing):
            return False
    if not put_claimed_first(self, claims):
        return False
    if count == 1 or (total.count == 1 and total.length <= max(count, SHORT_ROW)):
        split(self, claims, None, total.rhs, 0, total.length, count)
    else:
        shorten(self, claims, None, total.rhs, 0, total.length, 0, count)
    return True


cdef bint follows(FixedWidthProver self, Statement claim, Side completed, int missing) except -1:
    cdef Combination total = self.sum
    cdef Wide* coefficient = &total.columns[claim.column].total
    cdef Side own
    if total.columns[claim.column].summed != total.sums:
        return False
    if sign(coefficient.limb, LIMBS) != (-1 if claim.upper else 1):
        return False
    clear(own.limb, SIDE_LIMBS)
    if missing != (not cancel(self, &own, claim.column)):
        return False
    add(completed.limb, own.limb, SIDE_LIMBS, True)
    return judge(completed, coefficient, claim.rhs_below, self.integer[claim.column]) != FAILS


cdef bint put_claimed_first(FixedWidthProver self, list claims) except -1:
    """Fill in `order`. False if a column is claimed twice."""
    cdef Statement claim
    cdef int k, column, count = 0
    for claim in claims:
        if not self.claimed[claim.column]:
            self.claimed[claim.column] = True
            self.order[count] = claim.column
            count += 1
    cdef bint distinct = count == len(claims)
    for k in range(self.sum.length):
        column = self.sum.support[k]
        if not self.claimed[column]:
            self.order[count] = column
            count += 1
        self.claimed[column] = False
    return distinct


cdef int split(
    FixedWidthProver self, list claims, Statement row, Side rhs, int first, int stop, int claimed
) except -1:
    """Prove the claims up to `claimed` from `row`, the sum over `order[first:stop]`.

    Halving the row each time makes k claims cost k log k numbers beyond it.
    """
    cdef int start = first, step = 1 if stop - first <= SHORT_ROW else (claimed - first + 1) // 2
    while start < claimed:
        shorten(self, claims, row, rhs, first, stop, start, min(start + step, claimed))
        start += step
    return 0


cdef int shorten(
    FixedWidthProver self, list claims, Statement row, Side rhs, int first, int stop,
    int keep_first, int keep_stop,
) except -1:
    """Cancel all of `row` but `order[keep_first:keep_stop]`, and prove the claims on those."""
    cdef Statement claim = claims[keep_first]
    cdef Wide scale = absolute(&self.sum.columns[claim.column].total)
    cdef Verdict verdict = FAILS
    cdef int k
    for k in range(first, stop):
        if not keep_first <= k < keep_stop:
            cancel(self, &rhs, self.order[k])
    take_premises(self, row)
    take_bounds(self, self.order, first, keep_first)
    take_bounds(self, self.order, keep_stop, stop)
    if keep_stop - keep_first == 1:
        verdict = judge_briefly(&rhs, &scale, claim.rhs_below, self.integer[claim.column])
        if verdict == FOLLOWS and is_one(scale.limb, LIMBS):
            return state(self, claim)
    start_head(self, &rhs, keep_stop - keep_first)
    for k in range(keep_first, keep_stop):
        put_entry(self, self.order[k], &self.sum.columns[self.order[k]].total)
    row = end_scaled(self)
    if keep_stop - keep_first == 1:
        return divide(self, row, &scale, claim, verdict)
    return split(self, claims, row, rhs, keep_first, keep_stop, keep_stop)


# Lines


cdef int take(FixedWidthProver self, Statement statement, const Wide* weight) except -1:
    """Add a multiple of a statement to the line being made, which may cite each line once."""
    cdef Statement owner = statement if statement.twin is None else statement.twin
    cdef Multiple* multiple
    if owner.cited_by != self.spool.stop:
        owner.cited_by, owner.slot = self.spool.stop, self.multiples.size // sizeof(Multiple)
        multiple = <Multiple*> reserve(&self.multiples, sizeof(Multiple))
        self.multiples.size += sizeof(Multiple)
        multiple.statement = <PyObject*> owner
        clear(multiple.multiplier.limb, LIMBS)
    multiple = <Multiple*> self.multiples.data + owner.slot
    add(multiple.multiplier.limb, weight.limb, LIMBS, statement.sign < 0)
    return 0


cdef int take_premises(FixedWidthProver self, Statement row) except -1:
    """Take `row`, or the weighted premises if it is None."""
    cdef Wide one
    cdef int k
    if row is not None:
        clear(one.limb, LIMBS)
        one.limb[0] = 1
        return take(self, row, &one)
    for k in range(self.sum.count):
        take(self, <Statement> self.sum.premises[k].statement, &self.sum.premises[k].multiplier)
    return 0


cdef int take_bounds(FixedWidthProver self, const int* columns, int first, int stop) except -1:
    cdef Wide weight
    cdef int k
    for k in range(first, stop):
        weight = absolute(&self.sum.columns[columns[k]].total)
        take(self, <Statement> self.sum.bound_for(columns[k]), &weight)
    return 0


cdef int end_line(FixedWidthProver self, Statement statement) except -1:
    cdef Multiple* multiples = <Multiple*> self.multiples.data
    cdef Spool spool = self.spool
    cdef size_t k
    for k in range(self.multiples.size // sizeof(Multiple)):
        if sign(multiples[k].multiplier.limb, LIMBS):
            spool.cite(<Statement> multiples[k].statement)
            put_wide(&spool.multipliers, multiples[k].multiplier.limb, LIMBS, statement.sign < 0, 0)
            put_char(&spool.multipliers, c' ')
    self.multiples.size = 0
    return spool.close_line(statement, b" { lin", True)


cdef int state(FixedWidthProver self, Statement claim) except -1:
    claim.put_head(&self.spool.head)
    return end_line(self, claim)


cdef int start_head(FixedWidthProver self, const Side* rhs, int count) except -1:
    put_text(&self.spool.head, b"G ")
    put_wide(&self.spool.head, rhs.limb, SIDE_LIMBS, False, FRACTION_BITS)
    put_char(&self.spool.head, c' ')
    return put_decimal(&self.spool.head, count)


cdef int put_entry(FixedWidthProver self, int column, const Wide* coefficient) except -1:
    put_char(&self.spool.head, c' ')
    put_decimal(&self.spool.head, column)
    put_char(&self.spool.head, c' ')
    return put_wide(&self.spool.head, coefficient.limb, LIMBS, False, 0)


cdef Statement end_scaled(FixedWidthProver self):
    """End a line whose head is printed. The statement holds only its number and assumptions."""
    cdef Statement scaled = Statement.__new__(Statement)
    scaled.sign = 1
    end_line(self, scaled)
    return scaled


cdef int divide(
    FixedWidthProver self, Statement scaled, const Wide* scale, Statement claim, Verdict verdict
) except -1:
    cdef Spool spool = self.spool
    spool.cite(scaled)
    put_text(&spool.multipliers, b"1" if claim.sign > 0 else b"-1")
    if not is_one(scale.limb, LIMBS):
        put_char(&spool.multipliers, c'/')
        put_wide(&spool.multipliers, scale.limb, LIMBS, False, 0)
    put_char(&spool.multipliers, c' ')
    claim.put_head(&spool.head)
    return spool.close_line(claim, b" { rnd" if verdict == FOLLOWS_ROUNDED else b" { lin", True)
