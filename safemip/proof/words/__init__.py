"""Bytes and integers of fixed width, for the records and the certificate's text.

May be wrong.
"""
