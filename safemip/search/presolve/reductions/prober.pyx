"""Propagates both values of a binary column, and compares what follows.

Fixings, and bounds that hold either way, go into the domain. What takes exact arithmetic to use is
handed back as plain tuples. Under a log a probe first runs in silence, and is repeated on the record
only if it found something. While most probes do, they go on the record at once.
"""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact
from safemip.search.propagation.constraints cimport Constraints, WatchList
from safemip.search.propagation.domain cimport Change, Domain

cdef double HAIR = 1e-6
cdef double LEAST_SURPLUS = 0.01  # as a share of the coefficient that it would change
cdef double RECENT = 0.125        # the weight of the latest probe in an average
cdef double EXACT_WORK = 400      # for each entry that exact arithmetic is asked to look at


cdef struct Implied:
    long long probe  # the probe in which the bound last moved
    double value
    Fact fact


cdef struct Room:  # a guess at by how much a constraint is sure to hold
    double at_root
    double gained    # in the latest branch that moved any of its bounds,
    long long probe  # which is `2 * probe + value`
    bint is_lifted   # it has been reported


cdef class Prober:
    cdef Domain domain
    cdef Constraints constraints
    cdef list owners             # each constraint's row, or None if that has two sides
    cdef int start               # the trail's size before any deduction
    cdef Implied* implied[2]     # for each value of the binary, by `2 * column + upper`
    cdef int* moved              # the bounds that value 1 moved
    cdef int moved_count
    cdef char* tied
    cdef Room* rooms
    cdef long long probes
    cdef double fruitful         # the share of recent probes that found something
    cdef Fact assumption[2]
    cdef Fact conflict
    cdef readonly double extra_work  # beyond the domain's own
    cdef readonly long long removed_entries  # of the columns that it has fixed, by constraint
    cdef readonly list ties, surpluses

    def __init__(self, Domain domain, Constraints constraints, list owners):
        self.domain = domain
        self.constraints = constraints
        self.owners = owners
        self.start = domain.trail_size
        self.implied[0] = <Implied*>allocate(2 * domain.columns, sizeof(Implied))
        self.implied[1] = <Implied*>allocate(2 * domain.columns, sizeof(Implied))
        self.moved = <int*>allocate(2 * domain.columns, sizeof(int))
        self.tied = <char*>allocate(domain.columns, sizeof(char))
        self.ties, self.surpluses = [], []
        self.rooms = <Room*>allocate(len(owners), sizeof(Room))
        cdef int constraint
        for constraint in range(len(owners)):
            self.rooms[constraint].at_root = (
                -INFINITY if owners[constraint] is None else self._room(constraint)
            )

    def __dealloc__(self):
        free(self.implied[0])
        free(self.implied[1])
        free(self.moved)
        free(self.tied)
        free(self.rooms)

    def probe(self, int j):
        """Probe a binary column, and return how many columns that removes."""
        cdef Domain domain = self.domain
        cdef int k, ties = len(self.ties), start = domain.trail_size
        if self.tied[j] or domain.lower[j] == domain.upper[j]:
            return 0
        self.fruitful *= 1 - RECENT
        if domain.recording and self.fruitful < 0.5:
            domain.recording = False
            found = self._probe(j, False)
            domain.recording = True
            if not found:
                return 0
        self.fruitful += RECENT * self._probe(j, True)
        domain.propagate()
        cdef int removed = len(self.ties) - ties
        for k in range(start, domain.trail_size):
            j = domain.trail[k].column
            if domain.lower[j] == domain.upper[j]:
                removed += 1
                self.removed_entries += self.constraints.watches[2 * j].count
                self.removed_entries += self.constraints.watches[2 * j + 1].count
        return removed

    def root_changes(self):
        """Each bound found, as its column, whether it is the upper, its value and its fact."""
        cdef Change* trail = self.domain.trail
        cdef int k
        latest = {
            (trail[k].column, trail[k].upper): (trail[k].value, trail[k].fact)
            for k in range(self.start, self.domain.trail_size)
        }
        return [bound + change for bound, change in latest.items()]

    cdef bint _probe(self, int j, bint keep) except -1:
        """Whether anything follows. It is acted on only if `keep`."""
        cdef int value, constraint
        cdef list surpluses = []
        self.probes += 1
        for value in (1, 0):
            if not self._explore(j, value, surpluses):
                if keep:
                    self.domain.exclude(j, value == 0, value, self.assumption[value], self.conflict)
                return True
        if keep:
            for constraint, surplus in surpluses:
                self.rooms[constraint].is_lifted = True
                self.surpluses.append(surplus)
        return self._compare(j, keep) or len(surpluses) > 0

    cdef bint _explore(self, int j, int value, list surpluses) except -1:
        """Note what follows from this value. False if it is impossible."""
        cdef Domain domain = self.domain
        cdef Implied* implied = self.implied[value]
        cdef int k, bound, start = domain.trail_size
        domain.push()
        self.assumption[value] = domain.assume(j, value == 0, value)
        cdef bint possible = domain.propagate()
        self.conflict = domain.conflict
        if value == 1:
            self.moved_count = 0
        if possible:
            for k in range(start, domain.trail_size):
                bound = 2 * domain.trail[k].column + domain.trail[k].upper
                if value == 1 and implied[bound].probe != self.probes:
                    self.moved[self.moved_count] = bound
                    self.moved_count += 1
                implied[bound] = Implied(self.probes, domain.trail[k].value, domain.trail[k].fact)
            if domain.trail_size > start + 1:
                self._find_surpluses(j, value, start, surpluses)
        domain.pop()
        return possible

    cdef Implied _bound(self, int value, int bound) noexcept:
        """A bound as it stands at this value of the probed column."""
        cdef int column = bound >> 1
        if self.implied[value][bound].probe == self.probes:
            return self.implied[value][bound]
        if bound & 1:
            return Implied(0, self.domain.upper[column], self.domain.upper_fact[column])
        return Implied(0, self.domain.lower[column], self.domain.lower_fact[column])

    cdef bint _compare(self, int j, bint keep) except -1:
        """Look for bounds that both values move, and for columns that both fix."""
        cdef Implied at_zero, at_one
        cdef int k, bound, column
        cdef bint found = False
        cdef Fact fact = -1
        for k in range(self.moved_count):
            bound = self.moved[k]
            column = bound >> 1
            if column == j:
                continue
            if not self.tied[column] and self._is_tied(column):
                found = True
                if keep:
                    self.tied[column] = True
                    self.ties.append((j, column, self._fixing(0, column), self._fixing(1, column)))
            at_zero, at_one = self.implied[0][bound], self.implied[1][bound]
            if at_zero.probe != self.probes:
                continue
            if not keep:
                return True
            if self.domain.recording:
                fact = self.domain.log.join(
                    at_zero.fact, self.assumption[0], at_one.fact, self.assumption[1]
                )
            self.domain.tighten(
                column, bound & 1,
                max(at_zero.value, at_one.value) if bound & 1 else min(at_zero.value, at_one.value),
                fact,
            )
        return found

    cdef bint _is_tied(self, int column) noexcept:
        cdef double at_zero = self._bound(0, 2 * column).value
        cdef double at_one = self._bound(1, 2 * column).value
        return (
            at_zero != at_one
            and at_zero == self._bound(0, 2 * column + 1).value
            and at_one == self._bound(1, 2 * column + 1).value
        )

    cdef tuple _fixing(self, int value, int column):
        cdef Implied lower = self._bound(value, 2 * column)
        cdef Implied upper = self._bound(value, 2 * column + 1)
        return self.assumption[value], lower.value, lower.fact, upper.fact

    cdef double _room(self, int constraint) noexcept:
        cdef Rows rows = self.constraints.reasons
        cdef double a, room = -rows.lhs[constraint]
        cdef int k
        for k in range(rows.start[constraint], rows.start[constraint + 1]):
            a = rows.value[k]
            room += a * (self.domain.lower if a > 0 else self.domain.upper)[rows.index[k]]
        self.extra_work += 2 * (rows.start[constraint + 1] - rows.start[constraint])
        return room

    cdef int _find_surpluses(self, int j, int value, int start, list found) except -1:
        """Collect the constraints that the changes from `start` on make hold with room to spare."""
        cdef long long branch = 2 * self.probes + value
        cdef Change* change
        cdef WatchList watches
        cdef Room* room
        cdef int k, w
        cdef bint was_short
        cdef list roomy = []
        for k in range(start, self.domain.trail_size):
            change = &self.domain.trail[k]
            watches = self.constraints.watches[2 * change.column + (not change.upper)]
            self.extra_work += 3 * watches.count
            for w in range(watches.count):
                room = &self.rooms[watches.items[w].constraint]
                if room.at_root == -INFINITY:
                    continue
                if room.probe != branch:
                    room.probe, room.gained = branch, 0
                was_short = room.gained == 0 or room.at_root + room.gained <= HAIR
                room.gained += fabs(watches.items[w].weight * (change.value - change.old_value))
                if was_short and room.at_root + room.gained > HAIR:
                    roomy.append(watches.items[w].constraint)
        for k in roomy:
            self._offer(j, value, k, found)
        return 0

    cdef int _offer(self, int j, int value, int constraint, list found) except -1:
        """Report a constraint's room, if that changes the binary's coefficient by enough.

        A binary from outside enters only a clique that its value 0 empties.
        """
        cdef Rows rows = self.constraints.reasons
        cdef int k, column, first = rows.start[constraint], end = rows.start[constraint + 1]
        cdef double own = 0, room = self._room(constraint)
        cdef bint is_emptied = value == 0 and room == 1
        cdef Implied bound
        for k in range(first, end):
            column = rows.index[k]
            is_emptied &= fabs(rows.value[k]) == 1 and self.domain.integer[column]
            is_emptied &= self.domain.lower[column] == self.domain.upper[column]
            if column == j:
                own = fabs(rows.value[k])
        if room <= max(HAIR, LEAST_SURPLUS * own):
            return 0
        if own == 0 and (not is_emptied or self.rooms[constraint].is_lifted):
            return 0
        bounds = []
        for k in range(first, end):
            bound = self._bound(value, 2 * rows.index[k] + (rows.value[k] < 0))
            if bound.probe and rows.index[k] != j:
                bounds.append((rows.index[k], rows.value[k] < 0, bound.value, bound.fact))
        if bounds:
            self.extra_work += EXACT_WORK * (10 + len(bounds))
            surplus = (self.owners[constraint], j, value, self.assumption[value], bounds)
            found.append((constraint, surplus))
        return 0
