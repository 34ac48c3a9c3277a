"""Finding the notebooks among the files that a student sent."""

import hashlib
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path, PurePosixPath

from qteach.course import archives
from qteach.course.frozen import Assignment
from qteach.course.results import Note
from qteach.errors import QteachError
from qteach.exercise.handout import SUFFIX
from qteach.notebooks import parsing
from qteach.notebooks.parsing import NotANotebook, SentNotebook
from qteach.notebooks.recognition import answered_steps, exercise_of
from qteach.notebooks.template import Template

MAX_FILES = 2_000
MAX_BYTES = 200_000_000
MAX_ZIP_DEPTH = 3
TIMESTAMP_FILE = "timestamp.txt"
# What nbgrader's exchange adds to a submission.
RECEIPTS = (TIMESTAMP_FILE, "submission_secret.txt")


@dataclass
class Sent:
    """One student's files by their relative paths, and notes on those that were not read."""

    files: dict[str, bytes] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    @classmethod
    def read(cls, folders: Iterable[Path]) -> "Sent":
        sent = cls()
        room = MAX_BYTES
        for folder in folders:
            for path in _files_under(folder):
                name = path.relative_to(folder).as_posix()
                if archives.is_litter(name):
                    continue
                # A link could point at the solutions, or at a classmate's work.
                if path.is_symlink() or not path.is_file():
                    sent.notes.append(Note("problem", "", f"{name} is a link, and was not read"))
                elif (size := path.stat().st_size) > room or len(sent.files) >= MAX_FILES:
                    limit = f"{MAX_FILES:,} files or {MAX_BYTES // 10**6} MB"
                    sent.notes.append(Note("problem", "", f"files past {limit} were not read"))
                else:
                    room -= size
                    sent.files[f"{folder.parent.name}/{name}" if name in sent.files else name] = (
                        path.read_bytes()
                    )
        sent.notes = list(dict.fromkeys(sent.notes))
        return sent

    @cached_property
    def digest(self) -> str:
        return digest_of(self.files)

    @property
    def companions(self) -> dict[str, bytes]:
        """The files that a notebook may open or import."""
        return {
            name: content
            for name, content in self.files.items()
            if not any(mark in name.lower() for mark in (".ipynb", ".zip", SUFFIX))
            and name not in RECEIPTS
        }


@dataclass(frozen=True)
class Found:
    """A notebook of one of the assignment's exercises. `name` may be a path inside a zip."""

    exercise_id: str
    name: str
    notebook: SentNotebook


def digest_of(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(f"{name!a}:{len(files[name])}:".encode())
        digest.update(files[name])
    return digest.hexdigest()


def read_time(text: bytes) -> datetime | None:
    """Return the time in a timestamp.txt, in UTC."""
    from nbgrader.utils import parse_utc

    try:
        time: datetime | None = parse_utc(text[:100].decode("utf-8-sig", "replace").strip() or None)
    except (ValueError, OverflowError):
        return None
    return time


def read_templates(assignment: Assignment, release: Path) -> list[Template]:
    """Return the assignment's notebooks as they were released."""
    templates = []
    for exercise_id in assignment.exercise_ids:
        path = release / f"{exercise_id}.ipynb"
        exercise = assignment.exercise(exercise_id)
        try:
            templates.append(Template(exercise, json.loads(path.read_bytes())))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            raise QteachError(
                f"{path} is missing or damaged; delete it and repeat the `qteach assign` "
                "command, which restores it with the same numbers."
            ) from None
    return templates


def find_notebooks(
    files: Mapping[str, bytes], templates: Sequence[Template]
) -> tuple[list[Found], list[Note]]:
    """Return every notebook of these exercises, and a note for each file that is amiss."""
    found: list[Found] = []
    notes: list[Note] = []
    known = [template.exercise_id for template in templates]
    for name, content in _unzipped(files, notes, [MAX_BYTES]):
        is_so_named = ".ipynb" in PurePosixPath(name).name.lower()
        may_be_one = b"{" in content[:20] or parsing.is_script(content)
        if not is_so_named and (SUFFIX in name or not may_be_one):
            continue
        try:
            notebook = parsing.parse(content)
        except NotANotebook as cause:
            if is_so_named:
                notes.append(Note("problem", "", f"{name} {cause}"))
            continue
        exercise_id = exercise_of(notebook, templates, PurePosixPath(name).stem)
        if exercise_id in known:
            found.append(Found(exercise_id, name, notebook))
        else:
            what = f"another exercise, {exercise_id}" if exercise_id else "none of the exercises"
            notes.append(Note("problem", "", f"{name} is {what}"))
    return found, notes


def choose(found: Sequence[Found], template: Template) -> tuple[Found | None, list[Note]]:
    """Return the notebook to mark: of several, the one with most answers, then the one so named."""
    exercise_id = template.exercise_id
    usual = f"{exercise_id}.ipynb"
    copies = [one for one in found if one.exercise_id == exercise_id]
    if not copies:
        return None, [Note("problem", exercise_id, "no notebook for it was found")]
    if len(copies) > 1:
        copies.sort(key=lambda c: (answered_steps(c.notebook, template), c.name == usual, c.name))
    *others, chosen = copies
    work = [cell.source for cell in chosen.notebook.cells]
    notes = [
        Note("problem", exercise_id, f"{chosen.name} was marked, and not {other.name}")
        for other in others
        if [cell.source for cell in other.notebook.cells] != work
    ]
    if chosen.name != usual:
        notes.append(Note("repair", exercise_id, f"recognised {chosen.name} by its content"))
    return chosen, notes


def _files_under(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    for above, folders, files in os.walk(folder, onerror=fail):
        folders.sort()
        links = [name for name in folders if Path(above, name).is_symlink()]
        yield from (Path(above, name) for name in sorted([*files, *links]))


def _unzipped(
    files: Mapping[str, bytes], notes: list[Note], room: list[int], depth: int = 0
) -> Iterator[tuple[str, bytes]]:
    for name, content in files.items():
        is_zip = name.lower().endswith((".zip", ".ipynb")) and content.startswith(b"PK")
        if not is_zip and not name.lower().endswith(".zip"):
            yield name, content
            continue
        try:
            if depth == MAX_ZIP_DEPTH:
                raise archives.BadArchive(f"is inside {MAX_ZIP_DEPTH} other zip files")
            with archives.members(io.BytesIO(content), MAX_FILES, room[0]) as members:
                room[0] -= sum(member.size for member in members)
                inside = {f"{name}/{member.name}": member.read() for member in members}
        except archives.BadArchive as cause:
            notes.append(Note("problem", "", f"{name} {cause}"))
        else:
            yield from _unzipped(inside, notes, room, depth + 1)
