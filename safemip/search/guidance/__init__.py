"""What the search keeps only to choose its next step, or to report on itself.

May be wrong.
"""
