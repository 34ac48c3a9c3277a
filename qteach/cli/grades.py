"""Commands that grade and give the grades out."""

from pathlib import Path
from typing import Annotated

import typer

from qteach import demo as demo_course
from qteach.cli.shared import Name, changing, print_table, say, shown
from qteach.course.export import grades_csv
from qteach.course.folder import Course
from qteach.course.scores import read_scores
from qteach.files import write_whole
from qteach.grading import grader

commands = typer.Typer()
demo_commands = typer.Typer()


@demo_commands.command(epilog="Example: qteach demo")
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo-course"),
) -> None:
    """Run a small class of sample students, from assigning to grades."""
    name = demo_course.ASSIGNMENT
    say(f"Making a course in {folder}, with five exercises and sample students…")
    course = demo_course.build_demo(folder)
    with changing(course):
        grader.grade(course, name)
    _print_marks(course, name)
    say(f"\nOpen next: {shown(course.path('release', name) / 'tool-crib.ipynb')}")


@commands.command(epilog="Example: qteach grade hw1")
def grade(
    name: Name,
    force: Annotated[bool, typer.Option("--force", help="Grade everything again.")] = False,
) -> None:
    """Mark the submissions into nbgrader's gradebook."""
    with changing(Course.find()) as course:
        grader.grade(course, name, force=force)
    _print_marks(course, name)


@commands.command(epilog="Example: qteach export hw1 -o grades.csv")
def export(
    name: Name,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE")] = None,
) -> None:
    """Write the grades as CSV, to FILE or to standard output."""
    text = grades_csv(Course.find(), name)
    if output:
        write_whole(output, text)
    else:
        print(text, end="")


def _print_marks(course: Course, name: str) -> None:
    exercises = course.assignment(name).exercise_ids
    scores = read_scores(course, name)
    rows = [
        [
            student,
            *(f"{work.points(e):g}/{scores.out_of(e):g}" for e in exercises),
            f"{work.total:g}/{scores.out_of():g}",
        ]
        for student, work in sorted(scores.submissions.items())
    ]
    print_table(["student", *exercises, "total"], rows)
