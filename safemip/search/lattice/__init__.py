"""Finds the integer directions in which a relaxation is thin, and those in which it never ends.

May be wrong.
"""
