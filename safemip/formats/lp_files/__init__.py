"""The reader and the writer of CPLEX LP format.

Must be right.
"""
