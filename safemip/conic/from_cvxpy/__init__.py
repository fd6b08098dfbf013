"""A CVXPY problem as a conic program with exactly the same optimum.

Only CVXPY's expression trees are read. Its arithmetic and its canonicalisers round, and its
analysis of curvature has tolerances, so all three are done here in rationals.

Must be right.
"""
