"""A model's circuits: its imbalance, and the scaling that lowers it.

Must be right.
"""
