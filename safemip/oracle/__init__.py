"""Floating-point solvers. Everything that they return is a guess.

Only `float_lp.py` must be right: the error bounds take its doubles for the nearest ones.
"""
