"""Rigorous bounds and Farkas checks from floating-point dual vectors.

Must be right.
"""
