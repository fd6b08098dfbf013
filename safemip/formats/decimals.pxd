cpdef object short_decimal(str token)
