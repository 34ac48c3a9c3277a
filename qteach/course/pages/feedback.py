"""Each student's feedback: one self-contained page an exercise."""

import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qteach.course.folder import Course
from qteach.course.pages.marked_class import MarkedClass, Work
from qteach.course.pages.rendering import template
from qteach.course.results import StepResult
from qteach.course.scores import CellScore, Submission
from qteach.course.submission import RECEIPTS
from qteach.exercise.parts import Step
from qteach.exercise.solution import calculation
from qteach.exercise.solving import right_answers
from qteach.files import write_whole
from qteach.marking.display import show_value
from qteach.notebooks.source import mark_id


@dataclass(frozen=True)
class _MarkedStep:
    """`result` is None when the notebook was not received."""

    step: Step
    result: StepResult | None
    score: CellScore
    out_of: float
    comment: str
    worked: str


def write_feedback(course: Course, marked: MarkedClass) -> int:
    """Write feedback/STUDENT/NAME/EXERCISE.html, and return the number of pages."""
    name, count = marked.assignment.name, 0
    without_receipts: list[Path] = []
    for work in marked.works:
        folder = course.path("feedback", name, work.student.id)
        for exercise_id in work.result.points or marked.assignment.exercise_ids:
            write_whole(folder / f"{exercise_id}.html", _page(marked, work, exercise_id))
            count += 1
        receipts = [course.path("submitted", name, work.student.id) / file for file in RECEIPTS]
        if work.submission:  # the page is about the graded attempt, which may not be the latest
            receipts = [course.path("autograded", name, work.student.id) / f for f in RECEIPTS]
        if all(receipt.is_file() for receipt in receipts):
            for receipt in receipts:
                write_whole(folder / receipt.name, receipt.read_bytes())
        else:
            without_receipts.append(folder)
    # In a class that uses the exchange, one folder without these would stop release_feedback.
    for folder in without_receipts if len(without_receipts) < len(marked.works) else ():
        for file, content in zip(RECEIPTS, ("", secrets.token_hex()), strict=True):
            write_whole(folder / file, content)
    return count


def _page(marked: MarkedClass, work: Work, exercise_id: str) -> str:
    assignment, submission = marked.assignment, work.submission
    exercise = assignment.exercise(exercise_id)
    # Flags are for the instructor alone.
    notes = [
        note.text
        for note in work.result.notes
        if note.kind == "problem" and note.exercise in ("", exercise_id)
    ]
    heading = {"assignment": assignment.name, "exercise": exercise, "student": work.student}
    if submission is None:
        return template("unread.html").render(heading, notes=notes)

    variant = assignment.variant(exercise_id, work.student.id)
    known = right_answers(exercise, variant)
    comments = {cell: text for (e, cell), text in submission.comments.items() if e == exercise_id}
    steps = [
        _MarkedStep(
            step,
            work.result.steps.get(exercise_id, {}).get(step.name),
            submission.cells[cell],
            marked.scores.possible[cell],
            comments.pop(step.name, ""),
            calculation(step, known),
        )
        for step in exercise.steps
        if (cell := (exercise_id, mark_id(step.name))) in submission.cells
    ]
    written = _written(marked, work, submission, exercise_id, comments)
    return template("feedback.html").render(
        heading,
        notes=notes,
        givens=[(g, show_value(variant.givens[g.name], g.unit)) for g in exercise.givens],
        steps=steps,
        written=written,
        comments=list(comments.values()),
        points=submission.points(exercise_id),
        out_of=marked.scores.out_of(exercise_id),
        seconds_late=submission.seconds_late,
        penalty=submission.penalties.get(exercise_id, 0),
        is_partial=any(part["score"].awaits_marking for part in written),
    )


def _written(
    marked: MarkedClass,
    work: Work,
    submission: Submission,
    exercise_id: str,
    comments: dict[str, str],
) -> list[dict[str, Any]]:
    """Return the parts that a person marks, taking their comments out of `comments`."""
    exercise = marked.assignment.exercise(exercise_id)
    checks = {mark_id(step.name) for step in exercise.steps}
    questions = {written.name: written for written in exercise.written_steps}
    return [
        {
            "name": cell,
            "question": questions.get(cell),  # None for a cell that the instructor added
            "text": work.result.written.get(exercise_id, {}).get(cell, ""),
            "score": submission.cells[exercise_id, cell],
            "out_of": marked.scores.possible[exercise_id, cell],
            "comment": comments.pop(cell, ""),
        }
        for cell in work.result.points[exercise_id]
        if cell not in checks
    ]
