"""The container: a line with the format's version, one with a SHA-256, and the JSON it covers."""

from __future__ import annotations

import base64
import hashlib
import importlib
import json
import os
import re
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from safemip.formats.source import check_expansion
from safemip.model.errors import FileError
from safemip.model.problem import Problem
from safemip.runtime.files import COMPRESSORS, atomic_write
from safemip.search.packing.exact import Plain, pack_problem

VERSION = 1
_MAGIC = b"safemip checkpoint "
_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?\s*%s([0-9]{1,18})(?!\S)\s*(?:sha256 (\S*))?" % _MAGIC)
"""Line ends and blanks around the lines are free, since copying a file as text changes them."""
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
        file.write(b"%s%d\nsha256 %s\n" % (_MAGIC, VERSION, _checksum(body)))
        file.write(body)
        file.flush()
        os.fsync(file.fileno())


def read_checkpoint(path: Path) -> Plain:
    """Raises `FileError` unless the file is a whole checkpoint in a format that we know."""
    module = COMPRESSORS.get(path.suffix.lower())
    opener: Any = nullcontext if module is None else importlib.import_module(module).open
    try:
        with open(path, "rb") as raw, opener(raw) as file:
            checksum, body = _after_header(path, file.read(_CHUNK))
            while chunk := file.read(_CHUNK):
                body += chunk
                check_expansion(path, raw.tell(), len(body))
    except (FileError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has errors of its own.
        cause = getattr(error, "strerror", None) or error
        raise FileError(path, f"cannot read the checkpoint: {cause}") from error
    body = body.rstrip()
    if checksum != _checksum(body):
        raise FileError(path, "the checkpoint is damaged or truncated: its checksum does not match")
    return json.loads(body, object_hook=_read_bytes)


def _after_header(path: Path, start: bytes) -> tuple[bytes | None, bytearray]:
    """The checksum, and what `start` holds of the JSON."""
    if not start.strip():
        raise FileError(path, "this is no checkpoint: the file is empty")
    header = _HEADER.match(start)
    if header is None:
        raise FileError(
            path, "this is no checkpoint of safemip, or its first line is damaged or truncated"
        )
    if (version := int(header[1])) != VERSION:
        cause = f"the checkpoint has format {version}, and this release reads format {VERSION}"
        raise FileError(path, cause)
    return header[2], bytearray(start[header.end() :].lstrip())


def _checksum(body: bytes | bytearray) -> bytes:
    return hashlib.sha256(body).hexdigest().encode()


def _spell(value: bytes) -> Plain:
    return {"base64": base64.b64encode(value).decode()}


def _read_bytes(data: Plain) -> Plain | bytes:
    return base64.b64decode(data["base64"]) if "base64" in data else data
