"""Cells and numbers as spreadsheets and people write them, for solutions and for intervals."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from safemip.formats.numerals import is_number
from safemip.formats.source import Malformed, Source, quoted

_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def is_separator_hint(line: str) -> bool:
    """Excel's `sep=;`."""
    return line[:-1].lower() == "sep=" or line.lower() == "sep="


def split_cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise Malformed(f"the line is not valid CSV: {error}") from None
    return [cell.strip() for cell in row]


def is_numeric(cell: str) -> bool:
    return is_number(_with_hyphen(cell).replace(",", "."))


def note_title(source: Source, cells: Sequence[str], line: int) -> None:
    title = quoted(" ".join(filter(None, cells)))
    source.note("titles", f"{title} is taken for a title, and skipped", line)


def plain_numerals(
    source: Source, cells: Sequence[tuple[str, int | None]], separator: str
) -> list[str]:
    """All the numbers of a file, each given with its line, with decimal points and plain signs.

    A comma counts as a point only where the file leaves no doubt: `1,234` may be over a thousand.
    """
    numerals = [_with_hyphen(cell) for cell, _ in cells]
    commas = [k for k, numeral in enumerate(numerals) if _DECIMAL_COMMA.fullmatch(numeral)]
    if not commas:
        return numerals
    numeral, line = cells[commas[0]]
    doubtful = separator != ";" and all(_THOUSANDS.fullmatch(numerals[k]) for k in commas)
    if doubtful or any("." in other for other in numerals):
        cause = f"the comma in {quoted(numeral)} may mark decimals or thousands"
        raise source.error(f"{cause}; write a decimal point and no separators", line)
    source.note("commas", f"the comma in {quoted(numeral)} is read as a decimal point", line)
    for k in commas:
        numerals[k] = numerals[k].replace(",", ".")
    return numerals


def _with_hyphen(cell: str) -> str:
    return cell.replace("\N{MINUS SIGN}", "-")
