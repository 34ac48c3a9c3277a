"""Commands that grade and give the grades out."""

from pathlib import Path
from typing import Annotated

import typer

from qteach import demo as demo_course
from qteach.cli.grading import grade_and_tell
from qteach.cli.shared import Name, changing, say, shown
from qteach.course.export import grades_csv
from qteach.course.folder import Course
from qteach.files import write_whole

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
        grade_and_tell(course, name, None, None, force=False)
    say(f"\nOpen next: {shown(course.path('release', name) / 'tool-crib.ipynb')}")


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
