\ Infeasible by 1e-12, which is inside every floating-point solver's tolerance.
Minimize
 cost: x + y
Subject To
 enough: 3 x + 7 y >= 10.000000000001
Binaries
 x y
End
