"""Symmetries of a stage, checked exactly, and the bounds that they give a node.

Must be right.
"""
