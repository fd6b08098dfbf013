"""The trusted checker of conic bounds, which the linear checker does not load.

In the order in which to read it: `cones`, `conic_program` (a program and its dual), `membership`
(a vector lies in a cone), `feasibility` (a point is feasible), `evidence` (what points prove), and
`conic_certificate` (the file).

Must be right.
"""
