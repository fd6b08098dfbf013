cpdef narrow(value)
cpdef ratio(numerator, denominator)
cdef double guess(number) except? -1
