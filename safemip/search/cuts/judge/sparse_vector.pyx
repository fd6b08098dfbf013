"""A sparse accumulator: dense values beside a list of the positions that were touched."""

from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate


cdef class Vector:
    def __cinit__(self, int size):
        self.index = <int*> allocate(size, sizeof(int))
        self.value = <double*> allocate(size, sizeof(double))
        self.listed = <char*> allocate(size, sizeof(char))

    def __dealloc__(self):
        free(self.index)
        free(self.value)
        free(self.listed)
