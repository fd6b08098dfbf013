"""Reductions that keep every feasible point and its objective value.

Must be right.
"""
