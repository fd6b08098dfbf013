"""Proves the cuts that separators suggest. They may call it, but not reach its private fields.

Must be right.
"""
