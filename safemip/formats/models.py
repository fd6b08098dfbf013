"""Model files: which format a file is in, and the way to its reader or writer.

Those are imported on use, since a run needs one of the four and start-up time counts.
"""

from __future__ import annotations

from safemip.formats.mps_files.mps_layout import section_of
from safemip.formats.particulars import Particulars
from safemip.formats.portable import recorded_changes, restore
from safemip.formats.sink import write_lines
from safemip.formats.source import Source, Warn, quoted
from safemip.model.errors import FileError
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget
from safemip.runtime.collector import collector_paused
from safemip.runtime.files import StrPath, content_suffix

_SUFFIXES = (".mps", ".lp")


def read_problem(
    path: StrPath,
    warn: Warn | None = None,
    budget: Budget | None = None,
    particulars: Particulars | None = None,
) -> Problem:
    """Read an MPS or LP file exactly. `warn` hears of each assumption that the file forced."""
    source = Source(path, budget, particulars)
    if _format_of(source) == ".mps":
        from safemip.formats.mps_files.mps_reader import read_mps as read
    else:
        from safemip.formats.lp_files.lp_reader import read_lp as read
    with collector_paused():
        changes = recorded_changes(source)
        problem = restore(read(source), changes)
    source.report_notes(warn)
    return problem


def write_problem(problem: Problem, path: StrPath) -> None:
    """Write MPS or LP format, as the suffix says. `read_problem` gives the same problem back."""
    check_model_suffix(path)
    if content_suffix(path) == ".mps":
        from safemip.formats.mps_files.mps_writer import mps_lines as lines
    else:
        from safemip.formats.lp_files.lp_writer import lp_lines as lines
    write_lines(path, lines(problem))


def check_model_suffix(path: StrPath) -> None:
    if content_suffix(path) not in _SUFFIXES:
        raise FileError(path, "the name must end in .mps or .lp, with or without .gz, .bz2 or .xz")


def _format_of(source: Source) -> str:
    """The first line that is no comment decides, and failing that the suffix."""
    for number, line in source.lines():
        fields = line.split(None, 2)
        if not fields or fields[0][0] in "*\\":
            continue
        if section_of(line.lstrip(), fields):
            return ".mps"
        from safemip.formats.lp_files.lp_tokens import HEADING, TITLE

        text = line.partition("\\")[0]
        if HEADING.match(text) or TITLE.fullmatch(text):
            return ".lp"
        if (suffix := content_suffix(source.path)) in _SUFFIXES:
            return suffix
        cause = f"this is neither MPS nor LP format: it starts with {quoted(line.strip())}"
        raise source.error(cause, number)
    raise source.error("the file holds no model: it is empty, or all comments")
