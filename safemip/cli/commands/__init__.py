"""One module for each subcommand, which `application` loads by its name.

Must be right.
"""
