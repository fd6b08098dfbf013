"""Readers of conic programs, in SDPA's sparse format and in CBF. The entry is `any_model`.

Must be right.
"""
