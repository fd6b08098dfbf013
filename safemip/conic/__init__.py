"""Rigorous bounds for second-order cone and semidefinite programs.

Must be right.
"""
