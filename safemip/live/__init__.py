"""Reads the model, and the answer, that another library holds in memory.

Must be right.
"""
