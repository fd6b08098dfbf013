"""The choice of a split. A rule sees its node through a `Lookahead`.

May be wrong.
"""
