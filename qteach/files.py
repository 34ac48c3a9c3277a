"""Writing files whole or not at all, and reading qteach's own stored formats."""

import json
import os
import secrets
from pathlib import Path
from typing import Any

from qteach.errors import QteachError


class DamagedFile(QteachError):
    """A stored file is not what qteach wrote."""


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a kill or a full disk leaves the old file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        if os.name == "nt" and path.exists():
            path.chmod(0o666)  # Windows will not replace a read-only file
        draft.replace(path)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise


def write_stored(path: Path, version: int, content: dict[str, Any]) -> None:
    """Store `content` as JSON, under a format version."""
    write_whole(path, json.dumps({"format": version, **content}, separators=(",", ":")) + "\n")


def read_stored(path: Path, version: int) -> dict[str, Any]:
    """Read what `write_stored` wrote, refusing a format newer than `version`."""
    try:
        content: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = content["format"] > version
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DamagedFile(f"{path} is damaged; replace it with a fresh copy.") from None
    if is_newer:
        raise QteachError(f"{path} was written by a newer qteach; upgrade qteach to open it.")
    return content
