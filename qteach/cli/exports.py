"""The command that gives the grades out."""

from pathlib import Path
from typing import Annotated

import typer

from qteach.cli.shared import Name
from qteach.course.export import grades_csv
from qteach.course.folder import Course
from qteach.files import write_whole

commands = typer.Typer()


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
