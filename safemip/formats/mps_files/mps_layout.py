"""How an MPS file falls into sections and a line into fields."""

from __future__ import annotations

from collections import defaultdict

from safemip.formats import dialects
from safemip.formats.source import Malformed, Source, quoted

LOGICAL = ("SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "PWLNAM", "PWLCON")
UNSUPPORTED = {
    "QUADOBJ": "quadratic objectives",
    "QMATRIX": "quadratic objectives",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "SCENARIOS": "scenarios",
}
NAMING_A_ROW = ("QSECTION", "QCMATRIX", "CSECTION")
"""What follows these on their own line is no entry yet."""
_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", *LOGICAL, *UNSUPPORTED}
SECTIONS = {
    *("ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
    *_WITH_ARGUMENT,
}

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = ((3, 4), (12, 14), (22, 24), (36, 39), (47, 49))


def is_comment(line: str, fields: list[str]) -> bool:
    return not fields or line[0] == "*" or fields[0] == "*"


def section_of(line: str, fields: list[str]) -> str | None:
    """The section that this line opens. Data too may start in the first column, even with RHS."""
    word = fields[0].upper()
    if word in SECTIONS and (len(fields) == 1 or (word in _WITH_ARGUMENT and line[0] > " ")):
        return word
    return None


def fixed_fields(line: str) -> list[str]:
    """The non-empty fields of a line in fixed format, where a name may hold blanks."""
    if line[:1] != " " or len(line.split(None, 1)) < 2:
        return line.split()
    for start in (14, 39):
        if line[start : start + 1] == "$":
            line = line[:start]
    if any(line[start:end].strip() for start, end in _GAPS) or line[61:72].strip():
        raise Malformed("names hold blanks, but this line is not in the columns of fixed MPS")
    return [field for start, end in _FIELDS if (field := line[start:end].strip())]


def repeated(kind: str, name: str, first: int, second: int) -> Malformed:
    places = f"lines {first} and {second}"
    return Malformed(f"the {kind} entry for {quoted(name)} is given twice, on {places}")


class Ledger:
    """Remembers what has been stated, to refuse a repeat and to tell the first set from others."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.lines: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self.first_sets: dict[str, str] = {}

    def state(self, kind: str, name: str, line: int) -> None:
        lines = self.lines[kind]
        if name in lines:
            raise repeated(kind, name, lines[name], line)
        lines[name] = line

    def in_first_set(self, section: str, name: str, line: int) -> bool:
        first = self.first_sets.setdefault(section, name)
        if name != first:
            message = f"only the first {section} set, {quoted(first)}, is used: line ignored"
            self._source.note(f"further {section} sets", message, line)
            self._source.mark(dialects.FURTHER_SET, line, name)
        return name == first
