"""Adapters that make safemip a solver of PuLP, Pyomo and CVXPY. Each imports its host.

Must be right.
"""
