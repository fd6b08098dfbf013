"""The forward pass over the records: it turns each wanted one into exact lines, or refuses it."""

cimport cython
from libc.math cimport floor, isfinite

from safemip.proof.writing.combination cimport Combination
from safemip.proof.writing.fixed_width cimport FixedWidthProver
from safemip.proof.writing.form cimport Form, are_opposite_and_integral, double_form, read_form
from safemip.proof.writing.live_facts cimport LiveFacts
from safemip.proof.log cimport Fact
from safemip.proof.words.spelling cimport read_number
from safemip.proof.recording.records cimport (
    ABSURD, ASSUMED_BOUND, ASSUMED_ROW, BOUNDS, COST, CUTOFF, DEFINITION, JOIN, OBJECTIVE,
    ROUNDED_ROW, Record, Term, payload_of, premise_count, weights_of,
)
from safemip.proof.writing.spool cimport Spool
from safemip.proof.writing.stated_fact cimport (
    Statement, absurd_statement, bound_statement, double_statement, read_statement,
)
from safemip.proof.writing.usage cimport Usage

from safemip.model.errors import ProofError
from safemip.model.numbers import from_double
from safemip.proof.writing.rational import Premises, check_split

KINDS = (
    "a contradiction", "a bound", "a bound on the objective", "a row", "a rounded row",
    "an assumed bound", "an assumed row", "a join", "a cutoff", "an objective", "a definition",
)


@cython.final
cdef class Replay:
    """Spools the lines of the records that `usage` wants.

    `integer` marks the model's columns and the defined ones.
    With `may_round`, a claim may be proven from rounded weights and the model's own bounds.
    """

    cdef object originals
    cdef list integer
    cdef Usage usage
    cdef Spool spool
    cdef Combination combination
    cdef FixedWidthProver prover
    cdef readonly LiveFacts live
    cdef readonly object least_cutoff

    def __init__(self, originals, list integer, Usage usage, Spool spool, bint may_round):
        self.originals = originals
        self.integer = integer
        self.usage = usage
        self.spool = spool
        self.live = LiveFacts(originals, usage)
        self.combination = Combination(self.live, len(self.integer))
        self.prover = FixedWidthProver(self.combination, spool, self.integer, may_round)

    def run(self, file, poll):
        cdef bytes data
        cdef Record* record
        cdef Py_ssize_t offset
        cdef Fact fact
        for block in file.blocks:
            poll()
            data, fact, offset = file.read(block), block.first, 0
            while offset < len(data):
                record = <Record*> (<char*> data + offset)
                if self.usage.wanted(record, self.usage.place(fact)):
                    try:
                        self.replay(record, fact)
                    except ProofError as error:
                        raise ProofError(f"{name(record, fact)} does not follow: {error}") from None
                fact += record.facts
                offset += record.size

    cdef int replay(self, Record* record, Fact fact) except -1:
        cdef Fact* cited = self.usage.cited_by(record)
        cdef list words = None
        cdef Statement statement
        if record.exact:
            words = payload_of(record)[:record.size - record.payload_start].split()
        if record.kind == BOUNDS:
            self.prove_bounds(record, cited, fact)
        elif record.kind == JOIN:
            self.live.hold(fact, self.join(cited))
        else:
            statement = self.stated(record, cited, words)
            if record.kind == ASSUMED_BOUND or record.kind == ASSUMED_ROW:
                self.spool.assume(statement, fact)
            elif record.kind == CUTOFF:
                self.cut_off(statement)
            elif record.kind == DEFINITION:
                self.spool.combine(statement, [])
            elif record.kind != COST:
                self.prove_row(record, cited, words, statement)
            self.live.hold(fact, statement)
        return self.live.end_record(cited, record.cited)

    cdef Statement stated(self, Record* record, const Fact* cited, list words):
        """The inequality that a record of one fact states."""
        cdef Term* terms = <Term*> payload_of(record)
        cdef Form form
        if record.kind == ABSURD:
            return absurd_statement()
        if record.kind == ASSUMED_BOUND:
            return bound_statement(terms.column, terms.upper, terms.value)
        if record.kind == CUTOFF:
            return Statement(self.originals.negated_objective, -read_number(words[0]))
        if record.kind == OBJECTIVE:
            form = self.live.statement(cited[record.cited - 1]).shared_form
        elif not record.exact:
            form = double_form(terms + 1, (record.size - record.payload_start) // sizeof(Term) - 1)
        else:
            form = read_form(words[record.weighted + 1:])
            if record.kind == COST and form.coefs == self.originals.objective.coefs:
                form = self.originals.objective
        cdef Statement statement = (
            read_statement(form, words[record.weighted]) if record.exact
            else double_statement(form, terms.value)
        )
        # Checkers want the sides of a split as `a'x <= b` and `a'x >= b + 1`.
        if record.kind == ASSUMED_ROW:
            negative = form.starts_negative() if form.count else not statement.absurd
            statement.sign = -1 if negative else 1
        return statement

    cdef int cut_off(self, Statement statement) except -1:
        statement.sign = -1
        self.spool.cut_off(statement)
        if self.least_cutoff is None or -statement.rhs < self.least_cutoff:
            self.least_cutoff = -statement.rhs
        return 0

    cdef int prove_row(
        self, Record* record, const Fact* cited, list words, Statement claim
    ) except -1:
        cdef bint rounded = record.kind == ROUNDED_ROW, proven = False
        cdef Form target = None if record.kind == ABSURD else claim.shared_form
        if self.combination.load(record, cited, words, target):
            if target is None:
                proven = self.prover.prove_with_slack([claim])
            else:
                proven = self.prover.prove_row(claim, rounded)
        if not proven:
            self.premises(record, cited, words).prove_row(claim, rounded)
        return 0

    cdef int prove_bounds(self, Record* record, const Fact* cited, Fact fact) except -1:
        cdef Term* terms = <Term*> payload_of(record)
        cdef int* last_use = self.usage.last_use + self.usage.place(fact)
        cdef list claims = []
        cdef int k, done = 0
        for k in range(record.facts):
            if last_use[k]:
                claims.append(bound_statement(terms[k].column, terms[k].upper, terms[k].value))
        if not (
            self.combination.load(record, cited, None, None)
            and self.prover.prove_with_slack(claims)
        ):
            self.premises(record, cited, None).prove_bounds(claims)
        for k in range(record.facts):
            if last_use[k]:
                self.live.hold(fact + k, claims[done])
                done += 1
        return 0

    cdef object premises(self, Record* record, const Fact* cited, list words):
        cdef int k
        cdef list terms = [], bounds = []
        for k in range(record.weighted):
            weight = read_number(words[k]) if record.exact else finite(weights_of(record)[k])
            terms.append((self.live.statement(cited[k]), weight))
        for k in range(record.weighted, premise_count(record)):
            bound = self.live.find(cited[k])
            if bound is not None:
                bounds.append(bound)
        return Premises(terms, bounds, self.integer, self.spool)

    cdef Statement join(self, const Fact* cited):
        cdef Statement left = self.live.statement(cited[0]), one_side = self.live.statement(cited[1])
        cdef Statement right = self.live.statement(cited[2]), other_side = self.live.statement(cited[3])
        if not (one_side.assumed and other_side.assumed):
            raise ProofError(f"facts {cited[1]} and {cited[3]} are not both assumptions")
        if not is_plain_split(one_side, other_side, self.integer):
            check_split(one_side, other_side, self.integer)
        if is_weaker(left, right):
            return self.spool.join(left, one_side, right, other_side)
        return self.spool.join(right, other_side, left, one_side)


cdef str name(Record* record, Fact fact):
    if record.facts > 1:
        return f"one of the bounds that are facts {fact} to {fact + record.facts - 1}"
    return f"fact {fact}, {KINDS[record.kind]},"


cdef object finite(double value):
    if not isfinite(value):
        raise ProofError(f"it holds the number {value}")
    return from_double(value)


cdef bint is_plain_split(Statement one, Statement other, list integer) except -1:
    """Whether machine numbers show these to be the sides of an integer split."""
    if not (
        one.rhs_is_double and other.rhs_is_double and -1e15 < one.rhs_below < 1e15
        and one.rhs_below == floor(one.rhs_below) and other.rhs_below == 1 - one.rhs_below
    ):
        return False
    if one.column >= 0:
        return one.column == other.column and one.upper != other.upper and integer[one.column]
    return are_opposite_and_integral(one.form, other.form, integer)


cdef bint is_weaker(Statement one, Statement other) except -1:
    if other.absurd or one.absurd:
        return other.absurd
    if one.form is not other.form and one.coefs != other.coefs:
        raise ProofError(f"{one!r} and {other!r} differ in their coefficients")
    if one.rhs_below != other.rhs_below:
        return one.rhs_below < other.rhs_below
    return one.rhs <= other.rhs
