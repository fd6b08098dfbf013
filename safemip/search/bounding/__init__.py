"""A node's LP, and the proofs that are made from its duals, in doubles and in rationals.

Must be right.
"""
