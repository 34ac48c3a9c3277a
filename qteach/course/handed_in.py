"""Who has handed work in, and whether their marks are for the work that is there now."""

from collections.abc import Iterable
from pathlib import Path

from qteach.course.folder import Course
from qteach.course.results import Result
from qteach.course.submission import Sent
from qteach.exercise.seating import same_id


def submitted_folders(course: Course, name: str, roster: Iterable[str]) -> dict[str, list[Path]]:
    """Return each student's folders: `Sample01` is the roster's `sample01`."""
    listed = set(roster)
    spellings = {same_id(student_id): student_id for student_id in listed}
    excluded = course.directory.student_id_exclude.split(",")
    folders: dict[str, list[Path]] = {}
    for found in course.students_in("submitted", name):
        student_id = found if found in listed else spellings.setdefault(same_id(found), found)
        if student_id not in excluded:
            folders.setdefault(student_id, []).append(course.path("submitted", name, found))
    return folders


def has_changed(result: Result | None, folders: list[Path] | None) -> bool:
    """Say whether other work has arrived since `result` was graded."""
    return bool(result and folders and Sent.read(folders).digest != result.files_digest)
