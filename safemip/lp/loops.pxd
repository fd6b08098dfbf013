cpdef tuple split(values)
cpdef list pairs(list values)
cpdef list signs(list numerators, denominator, list bounds, infinite)
cpdef bint any_above(list lower, list upper) except -1
cpdef list row_products(list row_cols, list row_coefs, list x)
cpdef list column_products(list row_cols, list row_coefs, list y, Py_ssize_t width)


cdef inline Py_ssize_t same_length(list first, list second) except -1:
    if len(first) != len(second):
        raise ValueError("two lists that belong together differ in length")
    return len(first)


cdef inline Py_ssize_t place_in(index, Py_ssize_t width) except -1:
    cdef Py_ssize_t place = index
    if not 0 <= place < width:
        raise IndexError("a row holds a column that does not exist")
    return place
