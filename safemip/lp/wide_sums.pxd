# Signed sums of 128 bits.

from libc.stdint cimport int64_t, uint64_t

cdef extern from *:
    """
    #include <stdint.h>
    #if defined(__SIZEOF_INT128__)
    typedef __int128 wide_t;
    static inline wide_t wide_from(int64_t a) { return a; }
    static inline wide_t wide_addmul(wide_t w, int64_t a, int64_t b) { return w + (wide_t)a * b; }
    static inline uint64_t wide_low(wide_t w) { return (uint64_t)w; }
    static inline int64_t wide_high(wide_t w) { return (int64_t)(w >> 64); }
    #else
    #include <intrin.h>
    typedef struct { uint64_t low; int64_t high; } wide_t;
    static __inline wide_t wide_from(int64_t a) { wide_t w = {(uint64_t)a, a >> 63}; return w; }
    static __inline wide_t wide_addmul(wide_t w, int64_t a, int64_t b) {
        uint64_t low = (uint64_t)a * (uint64_t)b;
        w.low += low;
        w.high += __mulh(a, b) + (w.low < low);
        return w;
    }
    static __inline uint64_t wide_low(wide_t w) { return w.low; }
    static __inline int64_t wide_high(wide_t w) { return w.high; }
    #endif
    """
    ctypedef struct wide_t:
        pass
    wide_t wide_from(int64_t a) nogil
    wide_t wide_addmul(wide_t w, int64_t a, int64_t b) nogil
    uint64_t wide_low(wide_t w) nogil
    int64_t wide_high(wide_t w) nogil
