# The layout of one recorded step: a `Record`, its weights as doubles, the facts that it cites and
# its payload, each padded to eight bytes. The payload is an array of `Term`, or text if `exact`.
from safemip.proof.words.buffer cimport Buffer, reserve
from safemip.proof.log cimport Fact


cdef enum:
    SERIAL_BITS = 40  # a fact is its segment, shifted by this, plus its serial number


cdef enum Kind:
    ABSURD
    BOUNDS         # one fact for each term, all from the same premises
    OBJECTIVE      # cites its `COST` last
    ROW            # the first term holds the right side
    ROUNDED_ROW
    ASSUMED_BOUND
    ASSUMED_ROW
    JOIN
    CUTOFF
    COST           # the objective of a view; not an inequality
    DEFINITION     # half of the equation that defines its first column
    WITNESS        # its line of the SYM section; not an inequality
    BY_SYMMETRY    # a column, its upper bound, and the arguments of `sym` before the premises
    BY_SWITCH      # a column, whether zero is its upper bound, and the number of the switch
    ADDED_ROW      # how far past the log's original facts its side would have been numbered


cdef struct Record:
    short kind
    short exact
    int facts          # how many it makes
    int weighted       # the first facts cited have weights; the others are allowed bounds
    int cited
    int payload_start  # in bytes from the start of the record
    int size


cdef struct Term:
    int column
    int upper
    double value


cdef inline int premise_count(Record* record) noexcept:
    return record.cited - (record.kind == OBJECTIVE)


cdef inline double* weights_of(Record* record) noexcept:
    return <double*> (record + 1)


cdef inline char* payload_of(Record* record) noexcept:
    return <char*> record + record.payload_start


cdef inline int put_facts(Buffer* buffer, const Fact* facts, int count, Fact originals) except -1:
    """Append each fact as its distance from the last of its class, original or derived.

    Lists of bounds run through the columns in order, so most facts take one byte.
    """
    cdef unsigned char* start = <unsigned char*> reserve(buffer, 10 * <size_t> count)
    cdef unsigned char* end = start
    cdef Fact previous[2]
    cdef Fact step
    cdef unsigned long long code
    cdef int k, derived
    previous[0] = previous[1] = 0
    for k in range(count):
        derived = facts[k] >= originals
        step = facts[k] - previous[derived]
        previous[derived] = facts[k]
        code = (4 * step if step >= 0 else -4 * step - 2) + derived
        while code >= 128:
            end[0] = (code & 127) | 128
            end += 1
            code >>= 7
        end[0] = code
        end += 1
    buffer.size += end - start
    return 0


cdef inline void read_facts(Record* record, Fact* facts) noexcept:
    """Undo `put_facts`."""
    cdef unsigned char* byte = <unsigned char*> (
        weights_of(record) + (0 if record.exact else record.weighted)
    )
    cdef Fact previous[2]
    cdef Fact code
    cdef int k, shift
    previous[0] = previous[1] = 0
    for k in range(record.cited):
        code = shift = 0
        while byte[0] >= 128:
            code |= <Fact> (byte[0] & 127) << shift
            shift += 7
            byte += 1
        code |= <Fact> byte[0] << shift
        byte += 1
        previous[code & 1] += -(code >> 2) - 1 if code & 2 else code >> 2
        facts[k] = previous[code & 1]
