"""Logical conditions on their way from a file and into one, in whichever format.

Must be right.
"""
