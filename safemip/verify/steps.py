"""Cuts the DER section into batches of steps, and leaves their numbers as text."""

from __future__ import annotations

import re
from collections.abc import Iterator

from safemip.verify.inference import RULES
from safemip.verify.program import Program
from safemip.verify.rationals import natural
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected, brief, unexpected

Step = tuple[str, str, str, str, int, int, str]
"""A label, a head, a rule, its arguments, the last use or -1, the line, and a remark on it."""

_BATCH = 1 << 18  # characters
_USUAL_LINE = re.compile(  # Whoever parses the head and the pairs checks their counts.
    r"([^\s%]\S*+) ([GEL] [-/0-9]++ [0-9O][^{]*+)(?<= )"
    r"\{ (lin|rnd|asm|uns) ((?<=asm )|(?<=uns )(?:[0-9]++ ){4}|(?<=[nd] )[0-9][^}]*+(?<= ))"
    r"\} (-1|[0-9]{1,18}+)(?: global)?\n"
)


def batches(tokens: Tokens, program: Program, count: int) -> Iterator[list[Step]]:
    """The next `count` derivations. A fault in the file is raised after the steps before it."""
    index = len(program.constraints)
    stop = index + count
    while index < stop:
        steps: list[Step] = []
        full = tokens.characters + _BATCH
        try:
            while index + len(steps) < stop and tokens.characters < full:
                line = tokens.whole_line()
                if match := _USUAL_LINE.fullmatch(line):
                    label, head, rule, text, last_use = match.groups()
                    steps.append((label, head, rule, text, int(last_use), tokens.line, ""))
                else:
                    tokens.put_back(line)
                    _read_words(tokens, program, steps, index + len(steps))
        except Exception:
            if steps:
                yield steps
            raise
        yield steps
        index += len(steps)


def _read_words(tokens: Tokens, program: Program, steps: list[Step], index: int) -> None:
    """Read one derivation in any layout."""
    label, head = program.read_head(tokens)
    program.parse(head)  # A fault in it is reported before any in what follows.
    try:
        opening, rule = tokens.take(2)
        if opening != "{":
            raise unexpected(opening, "{")
        if rule not in RULES:
            *others, last = RULES
            raise unexpected(rule, f"{', '.join(others)} or {last}")
        text = " ".join(RULES[rule].read(tokens, index))
        place = tokens.line, tokens.truncation
        steps.append((label, head, rule, text, -1, *place))  # And so is a fault in the reason.
        closing, last_use = tokens.take(2)
        if closing != "}":
            raise unexpected(closing, "}")
        tokens.skip_at_line_end("global")  # Exact SCIP's note to viprcomp.
        if last_use != "-1":
            steps[-1] = (label, head, rule, text, natural(last_use), *place)
    except Rejected as rejection:
        raise Rejected(f"{brief(label)}: {rejection}") from None
