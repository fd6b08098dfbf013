"""The log through which every deduction states its reason, and the certificate made from it.

No answer rests on it: `verify` judges what it writes.

May be wrong.
"""
