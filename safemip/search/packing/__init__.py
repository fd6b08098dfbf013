"""A search as plain data, for workers and for checkpoints.

Plain data is what JSON can hold, and bytes. Nothing in it is recomputed on arrival, so it means
the same to a release whose presolve and cuts differ.

Must be right.
"""
