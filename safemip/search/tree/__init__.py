"""The nodes of the search, and the tree whose open nodes hold every point that is left.

Must be right.
"""
