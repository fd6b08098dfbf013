\ A joiner's week: how many tables and shelves to build, and how much timber to sell on.
Maximize
 profit: 70 tables + 45 shelves + 1.1 timber_sold
Subject To
 timber: 7.5 tables + 4.2 shelves + timber_sold <= 100
 hours:  3 tables + 2.5 shelves <= 40
Bounds
 tables <= 9
Generals
 tables shelves
End
