cdef list dense_products(list row_cols, list row_coefs, list x, Py_ssize_t width, bint transposed)
