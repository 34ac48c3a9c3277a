"""An assignment's marks from the gradebook, joined with what the grader found."""

from dataclasses import dataclass

from qteach.course.folder import Course
from qteach.course.frozen import Assignment
from qteach.course.results import Result, read_result
from qteach.course.roster import Student
from qteach.course.scores import Scores, Submission, read_scores
from qteach.errors import QteachError
from qteach.exercise.seating import same_id


@dataclass(frozen=True)
class Work:
    """`submission` is None when nothing that the student sent could be read."""

    student: Student
    result: Result
    submission: Submission | None


@dataclass(frozen=True)
class MarkedClass:
    """`ungraded` handed in work that `qteach grade` has yet to see, and `missing` none."""

    assignment: Assignment
    scores: Scores
    works: list[Work]
    ungraded: list[Student]
    missing: list[Student]


def read_marked_class(course: Course, name: str) -> MarkedClass:
    assignment = course.assignment(name)
    scores = read_scores(course, name)
    sent = {same_id(found): found for found in course.students_in("submitted", name)}
    works, ungraded, missing = [], [], []
    for student in scores.students:
        has_sent = sent.pop(same_id(student.id), None) is not None
        result = read_result(course.root, name, student.id)
        submission = scores.submissions.get(student.id)
        if result and result.is_recorded_in(submission):
            works.append(Work(student, result, submission if result.points else None))
        elif has_sent or submission:
            ungraded.append(student)
        else:
            missing.append(student)
    if not works:
        raise QteachError(f"Nothing of {name!r} is graded yet; run `qteach grade {name}` first.")
    return MarkedClass(
        assignment, scores, works, [*ungraded, *map(Student, sent.values())], missing
    )
