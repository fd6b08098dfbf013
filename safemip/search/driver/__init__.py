"""The stages of a search, the main loop of each, and the work on one node.

Must be right.
"""
