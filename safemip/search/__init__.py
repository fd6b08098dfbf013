"""Branch and bound, with its presolve, cuts and heuristics."""
