"""Joins spools into one proof, and finds the lines that another can stand in for.

Those are copies, facts that an earlier spool has proven, and splits of which one branch never used
its assumption. To see that, it follows the assumptions forwards as a checker would.
"""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy

from safemip.runtime.memory cimport allocate
from safemip.proof.words.buffer cimport put
from safemip.proof.writing.archive cimport Archive
from safemip.proof.writing.spool cimport (
    ASSUMPTION, COPY, EVEN_SPLIT, GIVEN, SPLIT, Line, cited_in, lines_in,
)

from safemip.model.errors import ProofError


@cython.final
cdef class Assumptions:
    """Never changed, so lines share them."""

    cdef int count
    cdef int* members

    def __dealloc__(self):
        free(self.members)


@cython.final
cdef class Links:
    """Each of `spools` is a file, and the name after its last. The last spool ends the proof."""

    def __init__(self, list spools, int first, Archive archive):
        self.spools, self.first, self.shifts = spools, first, []
        stop = first
        for _, names in spools:
            self.shifts.append(stop - first)
            stop += names - first
        if stop >= 2**31:
            raise ProofError(f"a certificate cannot have {stop} lines")
        self.stop = stop
        self.stand_in = <int*> allocate(stop, sizeof(int))
        self.last_use = <int*> allocate(stop, sizeof(int))
        self.seen = <int*> allocate(stop, sizeof(int))
        if len(spools) > 1:
            self.latest = <int*> allocate(archive.places, sizeof(int))
        self.rests_on, self.shared, self.assumed, self.crossed = [None] * stop, {}, {}, set()
        cdef int name
        for name in range(first):
            self.stand_in[name] = name

    def __dealloc__(self):
        free(self.stand_in)
        free(self.last_use)
        free(self.seen)
        free(self.latest)
        free(self.lines.data)
        free(self.gathered.data)

    def run(self, poll):
        """Returns the places of the facts that the last line still assumes."""
        cdef Line** lines
        cdef bytes data
        cdef int number, k, shift
        for number, (file, _) in enumerate(self.spools):
            for block in file.blocks:
                poll()
                data = file.read(block)
                lines, shift = lines_in(data, &self.lines), self.shifts[number]
                for k in range(block.stop - block.first):
                    note_uses(self, lines[k], number, shift)
        for number, (file, _) in enumerate(self.spools):
            for block in reversed(file.blocks):
                poll()
                data = file.read(block)
                lines, shift = lines_in(data, &self.lines), self.shifts[number]
                for k in range(block.stop - block.first - 1, -1, -1):
                    link(self, lines[k], number, shift)
        cdef Assumptions left = self.rests_on[self.last]
        places = [] if left is None else [self.assumed[left.members[k]] for k in range(left.count)]
        self.rests_on = self.shared = self.assumed = None
        return places


cdef void note_uses(Links links, Line* line, int spool, int shift) noexcept:
    cdef int name
    if links.latest != NULL and line.place >= 0:
        links.latest[line.place] = spool
    for name in cited_in(line)[:line.cited]:
        if name >= links.first and not links.last_use[name + shift]:
            links.last_use[name + shift] = line.name + shift


cdef int link(Links links, Line* line, int spool, int shift) except -1:
    cdef int name = line.name + shift, premise
    links.stand_in[name] = links.last = name
    if links.shared and line.place in links.shared:
        links.stand_in[name], links.rests_on[name] = links.shared[line.place]
    elif line.rule == GIVEN:
        raise ProofError("a worker has left out a line")
    elif line.rule == COPY:
        replace(links, name, renamed(links, cited_in(line)[0], shift))
    elif line.rule == SPLIT or line.rule == EVEN_SPLIT:
        unsplit(links, line, name, shift)
    elif line.rule == ASSUMPTION:
        links.assumed[name] = line.place
        put(&links.gathered, &name, sizeof(int))
        links.rests_on[name] = gathered(links, None)
    else:
        add_up(links, line, name, shift)
    if links.latest != NULL and line.place >= 0 and links.latest[line.place] > spool:
        links.shared[line.place] = links.stand_in[name], links.rests_on[name]
    for premise in cited_in(line)[:line.cited]:
        if premise >= links.first and links.last_use[premise + shift] == name:
            links.rests_on[premise + shift] = None
    return 0


cdef int replace(Links links, int name, int other) except -1:
    links.stand_in[name], links.rests_on[name] = links.stand_in[other], links.rests_on[other]
    return 0


cdef int add_up(Links links, Line* line, int name, int shift) except -1:
    cdef Assumptions held, largest = None
    cdef int premise
    for premise in cited_in(line)[:line.cited]:
        if premise >= links.first:
            held = <Assumptions> links.rests_on[premise + shift]
            if held is not None and held is not largest:
                inherit(links, name, held, -1)
                if largest is None or held.count > largest.count:
                    largest = held
    links.rests_on[name] = gathered(links, largest)
    return 0


cdef int unsplit(Links links, Line* line, int name, int shift) except -1:
    cdef int* cited = cited_in(line)
    cdef int left = renamed(links, cited[0], shift), right = renamed(links, cited[2], shift)
    cdef int first = links.stand_in[cited[1] + shift], second = links.stand_in[cited[3] + shift]
    cdef Assumptions one = links.rests_on[left], other = links.rests_on[right]
    if has(one, second) + has(other, first) > has(one, first) + has(other, second):
        first, second = second, first
        links.crossed.add(name)
    if not has(one, first):
        return replace(links, name, left)
    if line.rule == EVEN_SPLIT and not has(other, second):
        return replace(links, name, right)
    inherit(links, name, one, first)
    if other is not None:
        inherit(links, name, other, second)
    links.rests_on[name] = gathered(links, None)
    return 0


cdef bint has(Assumptions held, int assumption) noexcept:
    cdef int k
    for k in range(0 if held is None else held.count):
        if held.members[k] == assumption:
            return True
    return False


cdef int inherit(Links links, int name, Assumptions held, int without) except -1:
    cdef int member
    for member in held.members[:held.count]:
        if links.seen[member] != name and member != without:
            links.seen[member] = name
            put(&links.gathered, &member, sizeof(int))
    return 0


cdef Assumptions gathered(Links links, Assumptions largest):
    """Those inherited since the last call, which include `largest`."""
    cdef size_t size = links.gathered.size
    cdef int count = size // sizeof(int)
    links.gathered.size = 0
    if count == 0 or (largest is not None and count == largest.count):
        return largest
    cdef Assumptions merged = Assumptions.__new__(Assumptions)
    merged.members, merged.count = <int*> allocate(count, sizeof(int)), count
    memcpy(merged.members, links.gathered.data, size)
    return merged
