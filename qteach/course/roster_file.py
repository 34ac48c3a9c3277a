"""Reading a roster file."""

import csv
from pathlib import Path

from qteach.course.names import folder_name_fault
from qteach.course.roster import Student
from qteach.errors import QteachError
from qteach.exercise.seating import same_id


def read_roster(path: Path) -> list[Student]:
    """Return the students in a CSV file with the columns id, first_name, last_name, email."""
    if not path.is_file():
        raise QteachError(f"There is no file {path}; check the path.")
    try:
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines() or [""])
    except (UnicodeDecodeError, csv.Error):
        raise QteachError(f"{path} is not a UTF-8 CSV file; save it as one.") from None
    columns = [name.strip().lower() for name in header]
    if "id" not in columns:
        raise QteachError(f"{path} has no id column; start it with id,first_name,last_name,email.")
    students: dict[str, Student] = {}
    for number, row in enumerate(rows, 2):
        if not any(cell.strip() for cell in row):
            continue
        cells = dict(zip(columns, (cell.strip() for cell in row), strict=False))
        student = Student(*(cells.get(c, "") for c in ("id", "first_name", "last_name", "email")))
        if fault := folder_name_fault(student.id):
            raise QteachError(
                f"{path}, row {number}: the id {student.id!r} cannot be a folder name, as {fault}."
            )
        if same_id(student.id) in students:
            raise QteachError(f"{path}, row {number}: the id {student.id!r} is there twice.")
        students[same_id(student.id)] = student
    return list(students.values())
