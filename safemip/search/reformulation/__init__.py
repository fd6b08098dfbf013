"""States a problem anew, with the same points under other names.

Must be right.
"""
