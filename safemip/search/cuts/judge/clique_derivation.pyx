"""The derivation of a clique cut, which takes one rounding for each group of its literals.

Let a group G lie within p smaller cliques, which together hold the rest R. Their sum gives
`p G + R <= p`. With `p - 1` times the cut `R <= 1` on the rest, that rounds to `G + R <= 1`.
What probing has found for a literal t is such a premise too: `k t + U <= k` for k literals U.

A set of the clique's literals is the bits of an int, by their places in it.
"""

cimport cython
from libc.math cimport fabs

from safemip.bounds.box cimport Box
from safemip.bounds.rounding cimport below
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact, ProofLog
from safemip.search.cuts.judge.clique_table cimport CliqueTable
from safemip.search.cuts.judge.implications cimport Implication, Implications

from flint import fmpq

from safemip.model.numbers import from_double


@cython.final
cdef class CliqueDerivation:
    """Each of the members excludes all later ones, by the table of these rows' cliques."""

    cdef CliqueTable table
    cdef Rows rows
    cdef Box box
    cdef list members
    cdef ProofLog log
    cdef list floors  # that each member is at least 0
    cdef dict shares  # by clique of the table: the members that it holds, if several
    cdef dict facts   # by the same: that at most one of those holds

    def __init__(self, CliqueTable table not None, Rows rows not None, list members):
        self.table, self.rows, self.box, self.members = table, rows, table._box, members

    def write(self, ProofLog log not None):
        """Log the steps, and return the fact of the cut."""
        cdef int place, clique
        cdef list steps = []
        cdef dict shares = {}
        for place, literal in enumerate(self.members):
            bit = <object>1 << place
            for clique in self.homes(place):
                shares[clique] = shares.get(clique, 0) | bit
        self.shares = {key: share for key, share in shares.items() if share & (share - 1)}
        self.log, self.facts = log, {}
        rest = (<object>1 << len(self.members)) - 1
        self.floors = self.bounds(rest, True)
        last = max(self.shares, key=lambda key: shares[key].bit_count(), default=None)
        inner = <object>1 << (len(self.members) - 1) if last is None else shares[last]
        while rest & ~inner:
            step = self.plan(lowest(rest & ~inner), rest) or self.plan(lowest(rest), rest)
            steps.append((rest, step))
            rest &= ~step[0]
        cdef Fact fact = -1 if last is None else self.restricted(last)
        for rest, (group, cliques, place, entries) in reversed(steps):
            fact = self.extend(fact, rest, group, cliques, place, entries)
        if not steps and last is None:
            fact = self.claim(rest, [], self.bounds(rest, False), False)
        self.log = self.shares = self.facts = self.floors = None
        return fact

    cdef list homes(self, int place):
        cdef int k, literal = self.members[place]
        span = self.table._literals[literal].cliques
        return [self.table._homes[k] for k in range(span.first, span.end)]

    cdef tuple plan(self, int place, rest):
        """The group of this member, and the cliques and implications that exclude the others.

        It is None if the member is not known to exclude them all.
        """
        cdef list cliques = [], homes = [key for key in self.homes(place) if key in self.shares]
        cdef int count, most
        group, left = rest, rest & ~(<object>1 << place)
        while left:
            most = 0
            for key in homes:
                count = (self.shares[key] & left).bit_count()
                if count > most:
                    best, most = key, count
            if not most:
                break
            cliques.append(best)
            group &= self.shares[best]
            left &= ~self.shares[best]
        cdef dict entries = self.implications(place, left) if left else {}
        if len(entries) < left.bit_count():
            return None
        return group if cliques and not left else <object>1 << place, cliques, place, entries

    cdef dict implications(self, int place, others):
        """By place, the entries of probing by which this member excludes those of the others."""
        cdef Implications table = self.table._implications
        cdef Implication* entry
        cdef int k, literal = self.members[place]
        cdef dict wanted = {self.members[k]: k for k in places(others)}, found = {}
        for k in range(table._first[literal], table._end[literal]):
            entry = &table._entries[k]
            if entry.bound < 1 if entry.upper else entry.bound > 0:
                if (other := wanted.get(2 * entry.column + entry.upper)) is not None:
                    found[other] = k
        return found

    cdef Fact extend(self, Fact inner, rest, group, list cliques, int place, dict entries) except -2:
        """The cut on `rest`, from the cut `inner` on what is not in the group, or on more."""
        cdef int count = len(cliques) + len(entries)
        cdef list premises = [(self.restricted(key), 1) for key in cliques]
        if entries:
            premises.append((self.star(place, entries), 1))
        others = rest & ~group
        if count > 1 and others & (others - 1):
            premises.append((inner, count - 1))
        bounds = self.floors if others & (others - 1) else self.floors + self.bounds(rest, False)
        weights = [(fact, fmpq(weight, max(count, 1))) for fact, weight in premises]
        return self.claim(rest, weights, bounds, count > 1)

    cdef Fact restricted(self, int clique) except -2:
        """Divide the clique's row by the second least coefficient of its members, and round."""
        if clique in self.facts:
            return self.facts[clique]
        cdef Rows rows = self.rows
        cdef Box box = self.box
        cdef long long side = self.table._cliques.id[clique]
        cdef int j, k, row = side >> 1
        cdef bint upper = side & 1, is_member
        cdef set columns = {self.members[k] >> 1 for k in places(self.shares[clique])}
        cdef list bounds = [], sizes = []
        for k in range(rows.start[row], rows.start[row + 1]):
            j = rows.index[k]
            is_member = j in columns
            if is_member:
                sizes.append(fabs(rows.value[k]) if rows.exact[row] else below(fabs(rows.value[k])))
            if is_member or (rows.value[k] > 0) == upper:
                bounds.append(box.lower_fact[j])
            if is_member or (rows.value[k] > 0) != upper:
                bounds.append(box.upper_fact[j])
        weight = 1 / from_double(sorted(sizes)[1])
        premise = rows.rhs_fact[row] if upper else rows.lhs_fact[row]
        self.facts[clique] = self.claim(self.shares[clique], [(premise, weight)], bounds, True)
        return self.facts[clique]

    cdef Fact star(self, int place, dict entries) except -2:
        """Split on the member: it excludes the others, or else their bounds will do."""
        cdef Implication* table = self.table._implications._entries
        cdef int k, literal = self.members[place], sign = 1 if literal & 1 else -1
        own = <object>1 << place
        others = sum([<object>1 << k for k in entries])
        columns, coefs, rhs = self.inequality(others)
        columns.append(literal >> 1)
        coefs.append(-sign * len(entries))
        rhs += 1 - len(entries) * (literal & 1)
        k = next(iter(entries.values()))
        cdef Fact on = table[k].assumption
        cdef Fact off = self.log.assume_bound(literal >> 1, literal & 1, 1 - (literal & 1))
        implied = [table[k].fact for k in entries.values()] + self.bounds(own, False)
        when_on = self.log.derive(columns, coefs, rhs, [], implied)
        when_off = self.log.derive(columns, coefs, rhs, [], [off, *self.bounds(others, False)])
        return self.log.join(when_on, on, when_off, off)

    cdef Fact claim(self, chosen, list weights, list bounds, bint rounded) except -2:
        columns, coefs, rhs = self.inequality(chosen)
        return self.log.derive(columns, coefs, rhs, weights, bounds, rounded)

    cdef tuple inequality(self, chosen):
        """That at most one of these members holds, as columns, coefficients and a left side."""
        cdef int k, literal, rhs = -1
        cdef list columns = [], coefs = []
        for k in places(chosen):
            literal = self.members[k]
            columns.append(literal >> 1)
            coefs.append(-1 if literal & 1 else 1)
            rhs += not literal & 1
        return columns, coefs, rhs

    cdef list bounds(self, chosen, bint low):
        """The facts that these members are at least 0 if `low`, and otherwise at most 1."""
        cdef int k, literal
        cdef list facts = []
        for k in places(chosen):
            literal = self.members[k]
            facts.append(
                (self.box.lower_fact if low == literal & 1 else self.box.upper_fact)[literal >> 1]
            )
        return facts


cdef int lowest(chosen) except -1:
    return (chosen & -chosen).bit_length() - 1


cdef list places(chosen):
    cdef bytes data = chosen.to_bytes((chosen.bit_length() + 7) // 8, "little")
    cdef const unsigned char* bits = data
    cdef int k
    return [k for k in range(8 * len(data)) if bits[k >> 3] >> (k & 7) & 1]
