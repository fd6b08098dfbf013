"""All that code which may be wrong gets of the search: views to read, and scratch to change.

Must be right.
"""
