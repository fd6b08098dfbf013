\ The cheapest ton of feed with enough protein and not too much fibre. The optimum has no finite decimal.
Minimize
 cost: 210 barley + 380 soy + 150 bran
Subject To
 ton:     barley + soy + bran = 1
 protein: 0.11 barley + 0.44 soy + 0.15 bran >= 0.2
 fibre:   0.05 barley + 0.06 soy + 0.12 bran <= 0.07
End
