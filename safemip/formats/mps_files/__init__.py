"""The reader and the writer of MPS format.

Must be right.
"""
