"""The command that shows qteach at work."""

from pathlib import Path
from typing import Annotated

import typer

from qteach import demo as demo_course
from qteach.cli.grading import grade_and_tell
from qteach.cli.shared import changing, say, shown

commands = typer.Typer()


@commands.command(epilog="Example: qteach demo")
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
