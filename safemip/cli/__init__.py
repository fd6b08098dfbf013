"""The `safemip` command: its entry point, its output, and what its subcommands share.

Must be right.
"""
