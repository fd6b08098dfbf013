"""Data that were rounded to doubles: how they are recognised, and the two models that mend them.

Must be right.
"""
