"""Files as people save them, turned into plain lines."""

from __future__ import annotations

import codecs
from pathlib import Path

from gmacs_py.errors import InputError, Location
from gmacs_py.inputs import limits


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            megabytes = limits.FILE_BYTES // 2**20
            raise InputError(f"larger than the limit of {megabytes} MB", Location(path.name))
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Location(str(path))) from None


def decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            # Numbers are ASCII in every code page, so only comments and names depend on this.
            text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", " ")
