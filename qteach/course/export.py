"""Grades as a CSV file."""

import csv
import io

from qteach.course.folder import Course
from qteach.course.scores import read_scores


def grades_csv(course: Course, name: str) -> str:
    """Return one row a student. No submission is a blank, not a zero."""
    exercises = course.assignment(name).exercise_ids
    scores = read_scores(course, name)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["id", "first_name", "last_name", "email", "score", "max_score", *exercises])
    for student in scores.students:
        work = scores.submissions.get(student.id)
        who = map(_as_text, (student.id, student.first_name, student.last_name, student.email))
        parts = [f"{work.points(exercise):g}" if work else "" for exercise in exercises]
        writer.writerow([*who, f"{work.total:g}" if work else "", f"{scores.out_of():g}", *parts])
    return text.getvalue()


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
