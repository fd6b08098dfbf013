"""The public functions and classes that call the solver or the file formats.

Import them from `safemip` itself.

Must be right.
"""
