* The example of Neumaier and Shcherbina (2004) with s = 6 and n = 20.
* The point (1, 2, ..., 1, 2) is optimal, with objective -2.
NAME          NEUMAIER
ROWS
 N  obj
 G  r1
 G  r2
 G  r3
 G  r4
 G  r5
 G  r6
 G  r7
 G  r8
 G  r9
 G  r10
 G  r11
 G  r12
 G  r13
 G  r14
 G  r15
 G  r16
 G  r17
 G  r18
 G  r19
 G  r20
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        r1        7
    x1        r2        -6
    x2        r1        -1
    x2        r2        7
    x2        r3        -6
    x3        r2        -1
    x3        r3        7
    x3        r4        -6
    x4        r3        -1
    x4        r4        7
    x4        r5        -6
    x5        r4        -1
    x5        r5        7
    x5        r6        -6
    x6        r5        -1
    x6        r6        7
    x6        r7        -6
    x7        r6        -1
    x7        r7        7
    x7        r8        -6
    x8        r7        -1
    x8        r8        7
    x8        r9        -6
    x9        r8        -1
    x9        r9        7
    x9        r10       -6
    x10       r9        -1
    x10       r10       7
    x10       r11       -6
    x11       r10       -1
    x11       r11       7
    x11       r12       -6
    x12       r11       -1
    x12       r12       7
    x12       r13       -6
    x13       r12       -1
    x13       r13       7
    x13       r14       -6
    x14       r13       -1
    x14       r14       7
    x14       r15       -6
    x15       r14       -1
    x15       r15       7
    x15       r16       -6
    x16       r15       -1
    x16       r16       7
    x16       r17       -6
    x17       r16       -1
    x17       r17       7
    x17       r18       -6
    x18       r17       -1
    x18       r18       7
    x18       r19       -6
    x18       r20       -6
    x19       r18       -1
    x19       r19       7
    x19       r20       -17
    x20       obj       -1
    x20       r19       -1
    x20       r20       3
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r1        5
    RHS       r2        7
    RHS       r3        -7
    RHS       r4        7
    RHS       r5        -7
    RHS       r6        7
    RHS       r7        -7
    RHS       r8        7
    RHS       r9        -7
    RHS       r10       7
    RHS       r11       -7
    RHS       r12       7
    RHS       r13       -7
    RHS       r14       7
    RHS       r15       -7
    RHS       r16       7
    RHS       r17       -7
    RHS       r18       7
    RHS       r19       -7
    RHS       r20       -23
BOUNDS
 UP BND       x1        10
 UP BND       x2        10
 UP BND       x3        10
 UP BND       x4        10
 UP BND       x5        10
 UP BND       x6        10
 UP BND       x7        10
 UP BND       x8        10
 UP BND       x9        10
 UP BND       x10       10
 UP BND       x11       10
 UP BND       x12       10
 UP BND       x13       10
 UP BND       x14       1000000
 UP BND       x15       1000000
 UP BND       x16       1000000
 UP BND       x17       1000000
 UP BND       x18       1000000
 UP BND       x19       1000000
 UP BND       x20       1000000
ENDATA
