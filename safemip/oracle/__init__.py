"""Floating-point solvers. Everything that they return is a guess.

May be wrong.
"""
