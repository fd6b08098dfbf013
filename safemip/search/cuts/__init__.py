"""The loop that adds cuts to the root's LP.

Must be right.
"""
