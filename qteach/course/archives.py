"""Reading zip files from people: nothing is extracted, and an absurd one is refused at once."""

import lzma
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError)
_UTF8_NAMES = 0x800


class BadArchive(Exception):
    """The message completes "The file …"."""


@dataclass(frozen=True)
class Member:
    """`name` is as the archive gives it, with forward slashes. It is never safe as a path."""

    name: str
    archive: zipfile.ZipFile
    info: zipfile.ZipInfo

    @property
    def size(self) -> int:
        return self.info.file_size

    @property
    def is_link(self) -> bool:
        return stat.S_ISLNK(self.info.external_attr >> 16)

    @property
    def modified(self) -> datetime | None:
        """The time in the archive, which has no zone."""
        try:
            return datetime(*self.info.date_time)
        except ValueError:
            return None

    def read(self) -> bytes:
        if self.info.flag_bits & 1:
            raise BadArchive("needs a password")
        # The other methods inflate without a bound, whatever size the archive declares.
        if self.info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise BadArchive("is packed by an unusual method")
        try:
            with self.archive.open(self.info) as stream:
                return stream.read(self.size + 1)
        except _FAULTS:
            raise BadArchive("is damaged") from None


@contextmanager
def members(file: Path | IO[bytes], max_files: int, max_bytes: int) -> Iterator[list[Member]]:
    """Yield an archive's files, without the litter that operating systems add."""
    try:
        archive = zipfile.ZipFile(file)
    except _FAULTS:
        raise BadArchive("is not a zip file, or is cut short") from None
    with archive:
        listed = archive.infolist()
        if len(listed) > max_files:
            raise BadArchive(f"holds more than {max_files:,} files")
        if sum(info.file_size for info in listed) > max_bytes:
            raise BadArchive(f"unpacks to more than {max_bytes // 10**6:,} MB")
        found = (Member(_name(info), archive, info) for info in listed)
        yield [m for m in found if not m.name.endswith("/") and not is_litter(m.name)]


def is_litter(name: str) -> bool:
    """Say whether a path was made by an operating system or by Jupyter, not by a person."""
    *folders, file = name.split("/")
    if {"__MACOSX", ".ipynb_checkpoints", "__pycache__", ".git", ".venv"}.intersection(folders):
        return True
    return file.startswith("._") or file.lower() in (".ds_store", "thumbs.db", "desktop.ini")


def _name(info: zipfile.ZipInfo) -> str:
    name = info.filename.replace("\\", "/")
    try:
        # Many tools write UTF-8 without saying so.
        return name if info.flag_bits & _UTF8_NAMES else name.encode("cp437").decode()
    except UnicodeError:
        return name
