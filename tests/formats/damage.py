"""Seeded ways to damage a file: in its words, in its bytes, and in the structure of its JSON."""

import bz2
import copy
import gzip
import lzma
import math
import re

INTRUDERS = [
    *"\n \t*$\\:[]{}<>=+-/.,;\"'#%0\xa0²",
    *("1e999999", "9" * 5000, "inf", "nan", "null", "RANGES\n", "OBJNAME", "free", "\nEnd\n"),
    *("-1", "1/0", "99999999999", "OBJ", "1e-400", "1e400", "<=", "\n\n"),
    *("->", "<->", "::", "S1", "(", ")", "MAX", "\nSOS\n", "\nGENCONS\n"),
    '\n* safemip ["row", 1]\n',
]
STRANGERS = [None, True, -1, -7, 0, 3, 2**31, 2**70, 0.5, math.inf, math.nan, "", "x", "1/0"]
STRANGERS += ["7/2", b"", b"\xff" * 20, [], [[]], [0], {}]


def damaged_text(text, generator):
    pieces = re.findall(r"\s+|\w+|.", text)
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(pieces) + 1)
        length = generator.choice([0, 0, 1, 1, 1, 2, 6, 1000])
        pieces[start : start + length] = generator.choices(
            generator.choice([INTRUDERS, [*pieces, ""]]), k=generator.randrange(3)
        )
    return "".join(pieces)


def damaged_bytes(data, generator):
    start = generator.randrange(len(data) + 1)
    length = generator.choice([0, 1, 1, 1, 4, 8, len(data)])
    filling = generator.randbytes(generator.choice([0, 1, min(length, 8), min(length, 8)]))
    return data[:start] + filling + data[start + length :]


def damaged_file(text, generator):
    """Mostly damaged words, and now and then damaged bytes, of some encoding or compression."""
    if generator.random() < 0.85:
        return damaged_text(text, generator).encode()
    data = text.encode(generator.choice(["utf-8", "utf-8", "utf-16"]))
    pack = generator.choice([bytes, bytes, _gzip, bz2.compress, _xz])
    return damaged_bytes(pack(data), generator)


def damaged_data(data, generator):
    """A copy with one entry, at any depth, dropped, doubled, nudged or replaced."""
    owner = data = copy.deepcopy(data)
    while True:
        keys = list(owner) if isinstance(owner, dict) else range(len(owner))
        key = generator.choices(keys, [len(repr(owner[key])) ** 0.4 for key in keys])[0]
        old = owner[key]
        if not (old and isinstance(old, dict | list)) or generator.random() < 0.1:
            break
        owner = old
    way = generator.randrange(6)
    if way == 0:
        del owner[key]
    elif way == 1 and isinstance(owner, list):
        owner.append(old)
    elif way < 4 and isinstance(old, bytes):
        owner[key] = damaged_bytes(old, generator)
    elif way < 4 and isinstance(old, int | float):
        owner[key] = old + generator.choice([-1, 1, 100])
    else:
        owner[key] = generator.choice(STRANGERS)
    return data


def _gzip(data):
    return gzip.compress(data, mtime=0)


def _xz(data):
    return lzma.compress(data, preset=0)
