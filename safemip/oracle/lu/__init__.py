"""Sparse LU factors of a simplex basis, as inline Cython compiled into `oracle.simplex`.

May be wrong.
"""
