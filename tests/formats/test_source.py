import bz2
import gc
import gzip
import lzma

import pytest

from safemip.formats import limits, read_problem
from safemip.model.errors import FileError
from safemip.runtime.budget import Budget, LimitReached
from tests.formats.samples import LP, MPS, content


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_every_encoding_gives_the_same_model(read, text, encode):
    expected = content(read(text)) | {"row_names": ["cap", "nécessité", "link"]}
    assert content(read(encode(text.replace("need", "nécessité")))) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"hello", "neither MPS nor LP"),
        (b"\x7fELF\x02\x00\x00", "not a text file"),
        (b"PK\x03\x04", "zip"),
        (gzip.compress(MPS.encode())[:-20], "damaged or truncated"),
    ],
)
def test_what_is_no_model_is_refused(read, data, cause):
    with pytest.raises(FileError, match=cause):
        read(data)


def test_a_decompression_bomb_is_refused(read):
    with pytest.raises(FileError, match="limit of 250 times"):
        read(gzip.compress(b"\n" * 2**22) * 1000)


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILE_BYTES", 99), ("MAX_DIGITS", 3)])
def test_a_limit_is_named(read, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(FileError, match=f"limit of {value} "):
        read(MPS)


def test_a_line_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_LENGTH", 2**20)
    with pytest.raises(FileError, match=":2: the line is longer"):
        read("NAME\n*" + "-" * 2**21 + "\nENDATA\n")


def test_lines_are_counted_through_a_large_file(read):
    with pytest.raises(FileError, match=":30002: "):
        read("NAME\n" + f"*{'-' * 99}\n" * 30_000 + "nonsense\n")


def test_reading_a_large_file_heeds_the_budget(tmp_path):
    (tmp_path / "m.mps").write_text(f"*{'-' * 99}\n" * 30_000 + MPS)
    with pytest.raises(LimitReached):
        read_problem(tmp_path / "m.mps", budget=Budget(0))


@pytest.mark.parametrize("enabled", [True, False])
def test_a_failed_read_leaves_the_cycle_collector_as_it_was(read, enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(FileError):
            read("Minimize\n x +\n")
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
