"""Small conic files that use every part of their formats."""

SDPA = """\
"Two blocks, and a third of order 1
3 = mDIM
3 = nBLOCK
(2, -2, 1) = bLOCKsTRUCT
{1.5, 0, -2e-1}
0 1 1 1 -1
0 1 1 2 0.1
0 2 2 2 -8
1 1 1 1 1
1 2 1 1 1234.5
2 1 2 1 3 * the lower triangle
2 3 1 1 0
3 1 2 2 1
3 3 1 1 -0.25
*INTEGER
*2
"""

CBF = """\
# Every keyword
VER
3

OBJSENSE
MAX

PSDVAR
1
2

VAR
4 3
L- 1
Q 2
F 1

INT
1
3

PSDCON
1
2

CON
4 3
L= 1
L- 1
QR 2

OBJFCOORD
2
0 0 0 1.5
0 1 0 0.1

OBJACOORD
1
3 -2e-1

OBJBCOORD
7

FCOORD
2
0 0 1 1 1
1 0 0 1 3

ACOORD
3
1 0 1234.5
2 1 0
3 2 1

BCOORD
1
1 -4

HCOORD
1
0 3 1 0 5

DCOORD
2
0 0 0 1
0 1 1 0.25
"""
