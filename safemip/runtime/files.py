"""Output files that appear whole or not at all."""

from __future__ import annotations

import importlib
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from safemip.model.errors import FileError

StrPath = str | os.PathLike[str]

COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def content_suffix(path: StrPath) -> str:
    """The suffix that names the format: `.mps` for both `a.MPS` and `a.mps.gz`."""
    name = Path(os.fspath(path).lower())
    return (name.with_suffix("") if name.suffix in COMPRESSORS else name).suffix


def check_writable(path: StrPath) -> None:
    """Raise `FileError` if `atomic_write(path)` is bound to fail, before work is spent on it."""
    if os.path.isdir(path):
        raise FileError(path, "cannot write: it is a folder")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise FileError(path, "cannot write: the file is read-only")
    if _is_stream(path):
        return
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        raise FileError(path, f"cannot write: there is no folder {folder}")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise FileError(path, f"cannot write: no permission in the folder {folder}")


@contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends, and is discarded if it raises.

    The suffixes `.gz`, `.bz2` and `.xz` compress. A pipe or a device is written in place.
    """
    check_writable(path)
    try:
        with open(path, "wb") if _is_stream(path) else _replacing(path) as raw:
            module = COMPRESSORS.get(Path(path).suffix.lower())
            if module is None:
                yield raw
            else:
                with _compressing(module, raw) as packed:
                    yield packed
    except OSError as error:
        raise FileError(path, f"cannot write: {error.strerror or error}") from error


def _is_stream(path: StrPath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _replacing(path: StrPath) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".safemip-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            yield file
        with suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _compressing(module: str, raw: BinaryIO) -> BinaryIO:
    library = importlib.import_module(module)
    if module == "gzip":  # With no name and no time in its header, equal content gives equal bytes.
        return cast(BinaryIO, library.GzipFile("", "wb", compresslevel=3, fileobj=raw, mtime=0))
    return cast(BinaryIO, library.open(raw, "wb"))
