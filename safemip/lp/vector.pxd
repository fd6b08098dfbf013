cimport cython


@cython.final
cdef class Vector:
    cdef readonly list numerators
    cdef readonly object denominator

    cpdef Vector followed_by(self, Vector other)
    cpdef Vector minus(self, Vector other)
    cpdef Vector first(self, Py_ssize_t count)
    cpdef dot(self, Vector other)
    cdef tuple _aligned(self, Vector other)
    cdef list _times(self, factor)


cdef Vector vector(list numerators, denominator)
