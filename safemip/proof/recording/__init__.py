"""The active log, as binary records in a file.

May be wrong.
"""
