"""Conic programs in floating point: the libraries that solve them, and steps to a feasible point.

May be wrong.
"""
