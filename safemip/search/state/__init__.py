"""What a search has established: its stage, incumbent, cutoff, cuts and bound.

Must be right.
"""
