# This module has only a C interface: see switches.pxd.
