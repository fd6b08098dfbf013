from safemip.search.presolve.entries cimport Entries


cdef struct Shadow:  # a column in doubles, for guesses only
    double lower, upper, cost


cdef struct Activity:  # of a row: its least at index 0, and its greatest at index 1
    double words[2]    # the sum of the terms that fit in a word; the others are in `rests`
    int infinite[2]    # how many terms are not finite


cdef class Matrix(Entries):
    cdef readonly list cost, lower, upper, integer, lhs, rhs
    cdef readonly dict bounds, sides
    cdef char* removed  # by column
    cdef Shadow* shadows
    cdef Activity* activities
    cdef char* is_known  # by row, whether its activity is
    cdef list rests     # at `2 * row + index`

    cdef int append_row(self, lhs, rhs) except -1
    cdef int put(self, int e, int i, int j, double value, exact) except -1
    cpdef int set_entry(self, int i, int j, a) except -1
    cdef int scale_entries(self, int i, multiplier, divisor) except -1
    cdef int add_entries(self, int i, int source, factor) except -1
    cdef int clear_row(self, int i) except -1
    cdef int release_column(self, int j) except -1
    cdef int set_cost(self, int j, value) except -1
    cdef int set_bound(self, int j, int sign, value) except -1
    cdef int _count(self, int e, int index, bound, int count) except -1
    cdef int _count_both(self, int e, int count) except -1

    cdef Activity* _activity(self, int i) except NULL
    cdef object _total(self, int i, int index)
    cpdef peak(self, int i, int sign)
    cdef object peak_without(self, int e, int sign)
    cpdef bint is_fixed(self, int j) except -1
    cpdef bint is_equation(self, int i) except -1
    cpdef int only_side(self, int i) except -2
    cpdef bint is_binary(self, int j) except -1
    cpdef int continuous_column(self, int i) except -3
    cdef int only_lock(self, int j, int sign) noexcept
    cdef bint is_implied(self, int j, int sign, bint rounding) except -1
    cdef object greatest_need(self, int j, int sign)
    cpdef bint is_whole_when_tight(self, int j, int i) except -1


cdef enum:  # in place of the one row or column that was asked for
    NONE = -1
    SEVERAL = -2


cdef inline object bound_of(Matrix model, int j, int sign):
    return model.lower[j] if sign > 0 else model.upper[j]


cdef inline object side_of(Matrix model, int i, int sign):
    return model.lhs[i] if sign > 0 else model.rhs[i]


cdef inline bint is_integer(Matrix model, int j) noexcept:
    return model.integer[j] is True


cdef inline bint follows_row(Matrix model, int j, int i) except -1:
    """Whether the column's type lets it take the value that makes the row tight."""
    return not is_integer(model, j) or model.is_whole_when_tight(j, i)
