"""Fast guesses, in doubles, at where a reduction may apply.

They only choose what the exact code looks at. A wrong guess costs time or a missed reduction.

May be wrong.
"""
