"""The bounds of the current node, what follows from them, and the conflicts that they meet.

Must be right.
"""
