# This module has only a C interface: see knapsack.pxd.
