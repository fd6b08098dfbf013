\ Unbounded: the objective grows by 1e-12 with each step along x = y.
Maximize
 gain: 1.000000000001 x - y
Subject To
 link: x - y <= 1
Generals
 x
End
