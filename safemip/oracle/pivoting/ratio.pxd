"""The dual ratio test, with bound flipping and Harris's tolerance.

The dual objective rises along the step at a slope that starts as the leaving variable's violation.
Passing a breakpoint flips its variable to the other bound and lowers the slope. Breakpoints are
taken in groups that tie within the tolerance, so that a large pivot can be picked from the last.
"""

from libc.math cimport INFINITY

from safemip.oracle.lu.storage cimport larger, smaller
from safemip.oracle.pivoting.simplex_state cimport EITHER, Breakpoint, Engine, Variable
from safemip.oracle.pivoting.wide_row cimport first_flagged, near_zero

cdef enum:
    MAX_GROUPS = 64


cdef struct Sieve:
    double sign, slope, tolerance
    double cap  # a breakpoint that uses up the slope by itself caps the step
    Py_ssize_t count


cdef inline bint sift(Engine* e, Sieve* s, int variable, double value, int entry) noexcept:
    """List an entry of the pivot row if a step below the cap takes its reduced cost to zero."""
    cdef double direction = e.direction[variable]
    if e.direction[variable] == EITHER:
        direction = 1 if s.sign * value > 0 else -1
    cdef double rate = s.sign * direction * value, slack = direction * e.reduced[variable]
    if not smaller(rate - 1e-9, s.cap * rate - slack) > 0:
        return False
    e.breakpoints[s.count] = Breakpoint(rate, slack, entry)
    s.count += 1
    if rate * (e.variables[variable].upper - e.variables[variable].lower) >= s.slope:
        s.cap = smaller(larger(slack + s.tolerance, 0.01 * s.tolerance) / rate, s.cap)
    return True


cdef inline int collect_breakpoints(Engine* e, double sign, double slope) noexcept:
    """Those of a wide row get entries past the end of the pivot row's list."""
    cdef Sieve sieve = Sieve(sign, slope, 0.5 * e.dual_tolerance, 1e200, 0)
    cdef int* index = e.pivot_row.index
    cdef double* value = e.pivot_row.value
    cdef double* row = e.wide_row
    cdef double* reduced = e.reduced
    cdef Py_ssize_t block, width = e.columns if e.is_wide else 0
    cdef int k, column, entry = e.pivot_row.count
    cdef unsigned flags
    for k in range(entry):
        sift(e, &sieve, index[k], value[k], k)
    for block in range(0, width, 8):
        flags = near_zero(row + block, reduced + block, sieve.cap)
        while flags:
            column = <int>block + first_flagged(flags)
            flags &= flags - 1
            index[entry], value[entry] = column, row[column]
            entry += sift(e, &sieve, column, row[column], entry)
    e.work += 2 * entry + 0.6 * width + 10 * sieve.count
    return <int>sieve.count


cdef inline int take_group(Engine* e, int first, int end, double reach, double* slope) noexcept:
    """Move the breakpoints within `reach` to the front, pass them, and return where they end."""
    cdef Breakpoint* points = e.breakpoints
    cdef Breakpoint point
    cdef Variable* v
    cdef int k
    e.work += 10 + 1.5 * (end - first)
    for k in range(first, end):
        if points[k].slack <= reach * points[k].rate:
            point = points[k]
            points[k] = points[first]
            points[first] = point
            first += 1
            v = &e.variables[e.pivot_row.index[point.entry]]
            slope[0] -= point.rate * (v.upper - v.lower)
    return first


cdef inline double next_reach(Engine* e, int first, int end) noexcept:
    """The longest step that takes none of these breakpoints past the tolerance."""
    cdef Breakpoint* points = e.breakpoints
    cdef double longest = INFINITY, tolerance = 0.5 * e.dual_tolerance, room
    cdef int k
    for k in range(first, end):
        room = larger(points[k].slack + tolerance, 0.01 * tolerance)
        longest = smaller(room / points[k].rate, longest)
    e.work += 10 + 1.5 * (end - first)
    return longest * (1 + 1e-15)


cdef inline int largest_rate(Breakpoint* points, int first, int end) noexcept:
    cdef int k, best = first
    for k in range(first + 1, end):
        if points[k].rate > points[best].rate:
            best = k
    return best


cdef inline int choose_entering(Engine* e, double sign, double* slope) noexcept:
    """The entering variable's entry in the pivot row, with the variables to flip in `e.flips`.

    Returns -1 if the slope stays positive for ever, and leaves that slope in `slope`.
    """
    cdef Breakpoint* points = e.breakpoints
    cdef int group_start[MAX_GROUPS + 1]
    cdef double reach, left, enough
    cdef int count = collect_breakpoints(e, sign, slope[0]), groups = 1, passed, end, best, k
    e.flip_count = 0
    if count == 0:
        return -1
    group_start[0] = 0
    group_start[1] = end = passed = take_group(e, 0, count, next_reach(e, 0, count), slope)

    # Narrow the field by growing steps before the groups are taken one at a time.
    left = slope[0]
    while left > 0 and end < count:
        reach = 4 * next_reach(e, end, count)
        k = take_group(e, end, count, reach, &left)
        if k == end:
            break
        end = k
    if left > 0 and end == count:
        slope[0] = left
        return -1
    while slope[0] > 0 and passed < end and groups < MAX_GROUPS:
        k = take_group(e, passed, end, next_reach(e, passed, end), slope)
        if k == passed:
            break
        groups += 1
        group_start[groups] = passed = k
    if passed == 0:
        return -1

    enough = smaller(0.1 * points[largest_rate(points, 0, passed)].rate, 1)
    while True:
        groups -= 1
        best = largest_rate(points, group_start[groups], group_start[groups + 1])
        if groups == 0 or points[best].rate >= enough:
            break
    e.flip_count = group_start[groups]
    for k in range(e.flip_count):
        e.flips[k] = e.pivot_row.index[points[k].entry]
    return points[best].entry
