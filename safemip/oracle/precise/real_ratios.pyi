# This module has only a C interface: see real_ratios.pxd.
