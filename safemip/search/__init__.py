"""The entry to the solver, for problems with integers and without.

Must be right.
"""
