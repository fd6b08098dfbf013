"""Reductions that discard feasible points.

Each comes with a map that takes every feasible point to a kept one that is no worse. So
feasibility, the optimal value and unboundedness all survive. Where that map only drops a column,
what is left is a relaxation and has a derivation. The others have none.

Must be right.
"""
