"""Grading an assignment."""

from qteach.course.folder import Course
from qteach.errors import QteachError


def grade(course: Course, name: str, *, force: bool = False) -> None:
    """Run nbgrader's autograder on every submission."""
    from nbgrader.converters import Autograde

    course.assignment(name)
    if not course.students_in("submitted", name):
        raise QteachError(
            f"Nothing is submitted for {name!r}; put work in submitted/STUDENT/{name}."
        )
    course.run_nbgrader(Autograde, name, {"Autograde": {"force": force}})
