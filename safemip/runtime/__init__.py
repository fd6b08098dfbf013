"""What a long computation needs of its process: a deadline, Ctrl-C, memory and safe files.

Must be right.
"""
