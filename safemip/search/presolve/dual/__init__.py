"""Reductions that discard feasible points, and so have no derivation.

Each comes with a map that takes every feasible point to a kept one that is no worse. So
feasibility, the optimal value and unboundedness all survive.

Must be right.
"""
