from safemip.search.cuts.judge.cut_prover cimport CutProver
from safemip.search.cuts.judge.sparse_vector cimport Vector


cdef enum:
    MOST_PROFIT = 1000


# `lightest[p]` is the least weight of a set of items whose profit is at least p, for p <= `profit`.
ctypedef struct Packings:
    int profit
    double lightest[MOST_PROFIT + 1]


cdef inline void start_packings(Packings* packings) noexcept:
    packings.profit = 0
    packings.lightest[0] = 0


cdef inline bint add_item(Packings* packings, double profit, double weight) noexcept:
    """Refuses a profit that is negative, fractional or too large for the table."""
    if not (0 <= profit <= MOST_PROFIT - packings.profit and profit == <int> profit):
        return False
    cdef int p, gain = <int> profit
    cdef double with_item
    if gain == 0:
        return True
    for p in range(packings.profit + gain, 0, -1):
        with_item = weight + packings.lightest[max(0, p - gain)]
        if p > packings.profit or with_item < packings.lightest[p]:
            packings.lightest[p] = with_item
    packings.profit += gain
    return True


cdef inline int best_profit(const Packings* packings, double capacity) noexcept:
    """The largest profit that fits, or zero if nothing does."""
    cdef int p = 0
    while p < packings.profit and packings.lightest[p + 1] <= capacity:
        p += 1
    return p


cdef bint conclude_by_packing(CutProver prover, int row, bint upper, Vector cut) except -1
