"""The conditions of a model that are no rows, and their translation into rows and switches.

Must be right.
"""
