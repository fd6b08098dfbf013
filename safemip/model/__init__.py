"""The exact model, its solutions and results, and the expression API that builds a model.

Must be right.
"""
