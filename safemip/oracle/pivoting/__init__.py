"""The steps of the simplex method, as inline Cython compiled into `oracle.simplex`.

May be wrong.
"""
