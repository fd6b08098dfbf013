"""From the records to the lines of a VIPR certificate.

May be wrong.
"""
