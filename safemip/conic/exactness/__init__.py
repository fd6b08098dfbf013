"""Turns approximate points into exact ones with factors, for `verify.conic` to judge.

May be wrong.
"""
