"""Commands that measure safemip: `race` against peers, `plot` of races, and `growth`."""
