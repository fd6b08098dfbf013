\ Two depots can serve an order of 5 tons. A depot ships only if it is open, stated with a big M.
Minimize
 cost: 900 open_north + 700 open_south + 10 ship_north + 40 ship_south
Subject To
 order: ship_north + ship_south >= 5
 north: ship_north - 10000000 open_north <= 0
 south: ship_south - 10000000 open_south <= 0
Binaries
 open_north open_south
End
