"""Exact linear programming: every answer comes with a proof that was checked in integers.

Must be right.
"""
