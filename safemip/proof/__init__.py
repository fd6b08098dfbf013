"""The record of derivations, and the writer that turns it into a VIPR certificate."""
