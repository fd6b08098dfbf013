"""Passes over a pivot row that is kept as a dense vector, in blocks of eight columns.

The vector instructions round as the plain loops do, so the pivots are the same on any processor.
"""

cdef extern from *:
    """
    #include <math.h>
    #if defined(__SSE2__) && defined(__GNUC__)
    #include <emmintrin.h>

    static inline __m128i safemip_near_pair(const double* row, const double* reduced, double step) {
        const __m128d size = _mm_castsi128_pd(_mm_set1_epi64x(0x7fffffffffffffffLL));
        __m128d rate = _mm_sub_pd(_mm_and_pd(_mm_loadu_pd(row), size), _mm_set1_pd(1e-9));
        __m128d slack = _mm_and_pd(_mm_loadu_pd(reduced), size);
        return _mm_castpd_si128(_mm_cmplt_pd(slack, _mm_mul_pd(rate, _mm_set1_pd(step))));
    }

    static inline unsigned safemip_near(const double* row, const double* reduced, double step) {
        __m128i low = _mm_packs_epi32(
            safemip_near_pair(row, reduced, step), safemip_near_pair(row + 2, reduced + 2, step));
        __m128i high = _mm_packs_epi32(
            safemip_near_pair(row + 4, reduced + 4, step),
            safemip_near_pair(row + 6, reduced + 6, step));
        return _mm_movemask_epi8(_mm_packs_epi16(low, high)) & 0x5555;
    }

    static inline int safemip_first_near(unsigned flags) { return __builtin_ctz(flags) >> 1; }
    #else
    static inline unsigned safemip_near(const double* row, const double* reduced, double step) {
        unsigned flags = 0;
        for (int k = 0; k < 8; k++)
            flags |= (unsigned)(fabs(reduced[k]) < (fabs(row[k]) - 1e-9) * step) << k;
        return flags;
    }

    static inline int safemip_first_near(unsigned flags) {
        int k = 0;
        while (!(flags >> k & 1)) k++;
        return k;
    }
    #endif
    """
    # A flag for each of eight columns whose reduced cost so long a step could take past zero.
    unsigned near_zero "safemip_near"(const double* row, const double* reduced, double step)
    # The column of the lowest flag, from 0 to 7.
    int first_flagged "safemip_first_near"(unsigned flags)


cdef inline void subtract_four(double* target, const double* source, double by) noexcept:
    """All loads come first, so that compilers use vector instructions."""
    cdef double a = target[0] - by * source[0], b = target[1] - by * source[1]
    cdef double c = target[2] - by * source[2], d = target[3] - by * source[3]
    target[0], target[1], target[2], target[3] = a, b, c, d


cdef inline void subtract_blocks(
    double* target, const double* source, double by, Py_ssize_t count
) noexcept:
    """Runs on to the end of the last block, where `source` must be zero."""
    cdef Py_ssize_t k
    for k in range(0, count, 8):
        subtract_four(target + k, source + k, by)
        subtract_four(target + k + 4, source + k + 4, by)
