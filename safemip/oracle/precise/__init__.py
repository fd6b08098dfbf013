"""A sparse simplex in floats of any precision, for LPs that doubles cannot solve.

May be wrong.
"""
