"""An interior point method in floats, whose guesses the analyses prove or drop.

May be wrong.
"""
