"""A small course of sample students, for trying qteach out."""

from collections.abc import Callable
from pathlib import Path

from qteach.course.assigning import assign
from qteach.course.creation import create_course
from qteach.course.folder import Course
from qteach.course.frozen import Assignment
from qteach.course.roster import Student, enrol
from qteach.errors import QteachError
from qteach.exercise.parts import Step
from qteach.exercise.solution import solution_code
from qteach.files import write_whole
from qteach.notebooks.filling import filled
from qteach.notebooks.source import dumps

ASSIGNMENT = "hw1"
EXERCISES = ("littles-law", "underflow", "probability-mass", "tool-crib", "telephone")
_MARKER = ".qteach-demo"

# What a sample student types for a step, given how far through the exercise it is.
Habit = Callable[[Step, float], str | None]


def _except_for(name: str, code: str) -> Habit:
    return lambda step, _: code if step.name == name else solution_code(step)


_HABITS: dict[str, Habit] = {
    "right": lambda step, _: solution_code(step),
    "unit-slip": _except_for("W_1", "W_1 = mean_service / (1 - rho) / 60"),
    "zero": _except_for("ratio", "ratio = 0"),
    "halfway": lambda step, progress: solution_code(step) if progress < 0.5 else None,
}


def build_demo(folder: Path) -> Course:
    """Make the course, assign the five core exercises, and hand in the samples' notebooks."""
    if folder.is_dir() and any(folder.iterdir()) and not (folder / _MARKER).exists():
        raise QteachError(f"{folder} already holds other files; give the demo a new folder.")
    write_whole(folder / _MARKER, "This folder was made by `qteach demo`.\n")
    course = create_course(folder)
    students = [
        Student(f"sample-{habit}", "Sample", habit.capitalize(), f"sample-{habit}@example.org")
        for habit in _HABITS
    ]
    enrol(course, students)
    assignment, _ = assign(course, ASSIGNMENT, EXERCISES, seed="demo")
    for student, habit in zip(students, _HABITS.values(), strict=True):
        _hand_in(course, assignment, student.id, habit)
    return course


def _hand_in(course: Course, assignment: Assignment, student_id: str, habit: Habit) -> None:
    for exercise_id in assignment.exercise_ids:
        steps = assignment.exercise(exercise_id).steps
        typed = {step.name: habit(step, index / len(steps)) for index, step in enumerate(steps)}
        cells = {name: code for name, code in typed.items() if code is not None}
        file_name = f"{exercise_id}.ipynb"
        notebook = filled(course.path("release", ASSIGNMENT) / file_name, student_id, cells)
        target = course.path("submitted", ASSIGNMENT, student_id) / file_name
        if not target.exists():  # the reader may have edited it since the last run
            write_whole(target, dumps(notebook))
