"""Guesses at the automorphisms of a coloured graph. It compares hashes, and gives up early.

May be wrong.
"""
