"""Files that appear whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from gmacs_py.errors import InputError, Location


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> None:
    """Replaces no old file until every new one is written. Text is UTF-8."""
    staged: dict[Path, Path] = {}
    path = folder
    try:
        for name, content in contents.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                # Windows will not replace a file that a spreadsheet has open: find that out first.
                path.open("ab").close()
            staged[path] = path.with_name(f".{path.name}.{os.getpid()}.part")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Location(str(path))) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
