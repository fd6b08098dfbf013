"""Guesses at good points. Each is repaired and checked exactly before it counts."""
