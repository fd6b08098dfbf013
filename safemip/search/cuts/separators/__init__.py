"""The search for cuts in floating point, and the choice among those that the judge has proven.

May be wrong.
"""
