"""Exact solutions of linear systems, by modular arithmetic. `lp.checks` judges what comes of them.

May be wrong.
"""
