# This module has only a C interface: see digit_sums.pxd.
