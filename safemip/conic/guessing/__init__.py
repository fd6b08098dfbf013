"""Decides which programs to solve in search of witnesses, and restricts programs to faces.

May be wrong.
"""
