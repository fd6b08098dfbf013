"""The container: a line with the format's version, one with a SHA-256, and the JSON it covers."""

from __future__ import annotations

import base64
import hashlib
import importlib
import json
import os
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from safemip.formats.source import check_expansion
from safemip.model.errors import FileError
from safemip.model.files import COMPRESSORS, atomic_write
from safemip.model.problem import Problem
from safemip.search.parallel.packing.exact import Plain, pack_problem

VERSION = 1
_MAGIC = b"safemip checkpoint "
_LONGEST_HEADER_LINE = 100
_CHUNK = 1 << 20


def fingerprint(problem: Problem) -> str:
    """Tells minimisations apart by all but their names and the order of terms within a row."""
    data = pack_problem(problem)
    rows = zip(data.pop("row_cols"), data.pop("row_coefs"), strict=True)
    data["rows"] = [sorted(zip(columns, coefs, strict=True)) for columns, coefs in rows]
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def write_checkpoint(path: Path, data: Plain) -> None:
    body = json.dumps(data, separators=(",", ":"), check_circular=False, default=_spell).encode()
    with atomic_write(path) as file:
        file.write(b"%s%d\n%s" % (_MAGIC, VERSION, _checksum_line(body)))
        file.write(body)
        file.flush()
        os.fsync(file.fileno())


def read_checkpoint(path: Path) -> Plain:
    """Raises `FileError` unless the file is a whole checkpoint in a format that we know."""
    module = COMPRESSORS.get(path.suffix.lower())
    opener: Any = nullcontext if module is None else importlib.import_module(module).open
    try:
        with open(path, "rb") as raw, opener(raw) as file:
            _check_version(path, file.readline(_LONGEST_HEADER_LINE))
            checksum, body = file.readline(_LONGEST_HEADER_LINE), bytearray()
            while chunk := file.read(_CHUNK):
                body += chunk
                check_expansion(path, raw.tell(), len(body))
    except (FileError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has errors of its own.
        cause = getattr(error, "strerror", None) or error
        raise FileError(path, f"cannot read the checkpoint: {cause}") from error
    if checksum != _checksum_line(body):
        raise FileError(path, "the checkpoint is damaged or truncated: its checksum does not match")
    return json.loads(body, object_hook=_read_bytes)


def _check_version(path: Path, line: bytes) -> None:
    number = line.removeprefix(_MAGIC).strip()
    if not line:
        raise FileError(path, "this is no checkpoint: the file is empty")
    if not (line.startswith(_MAGIC) and number.isdigit()):
        raise FileError(
            path, "this is no checkpoint of safemip, or its first line is damaged or truncated"
        )
    if int(number) != VERSION:
        cause = f"the checkpoint has format {int(number)}, and this release reads format {VERSION}"
        raise FileError(path, cause)


def _checksum_line(body: bytes | bytearray) -> bytes:
    return f"sha256 {hashlib.sha256(body).hexdigest()}\n".encode()


def _spell(value: bytes) -> Plain:
    return {"base64": base64.b64encode(value).decode()}


def _read_bytes(data: Plain) -> Plain | bytes:
    return base64.b64decode(data["base64"]) if "base64" in data else data
