"""Says why a model has its answer: which parts conflict, and whether rounding decides it.

Must be right.
"""
