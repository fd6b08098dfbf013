\ Feasible with fractions of a van, and not with whole ones.
Minimize
 cost: 70 vans + 120 trucks + 30 overtime
Subject To
 load: 4 vans + 10 trucks >= 27
 drivers: vans + trucks <= 4
 budget: 70 vans + 120 trucks <= 355
 hours: 8 vans + 9 trucks - overtime <= 30
General
 vans trucks
End
