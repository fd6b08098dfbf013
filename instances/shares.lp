\ A blend with a cap on each grain. The caps were computed in doubles, as [1, 2, 4] / 7.
Minimize
 cost: 2 rye + 3 oats + 4 barley
Subject To
 whole: rye + oats + barley = 1
Bounds
 rye <= 0.14285714285714285
 oats <= 0.2857142857142857
 barley <= 0.5714285714285714
End
