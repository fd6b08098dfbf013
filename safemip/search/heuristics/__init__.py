"""Guesses at good points. A heuristic sees the search through a `Site`.

May be wrong.
"""
