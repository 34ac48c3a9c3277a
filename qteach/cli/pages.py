"""Commands that write the feedback and the report."""

from pathlib import Path
from typing import Annotated

import typer

from qteach.cli.shared import Name, changing, note, say, shown
from qteach.course.folder import Course
from qteach.files import write_whole
from qteach.marking.display import counted

commands = typer.Typer()


@commands.command(epilog="Example: qteach feedback hw1")
def feedback(name: Name) -> None:
    """Write each student's feedback, with worked solutions."""
    from qteach.course.pages.feedback import write_feedback
    from qteach.course.pages.marked_class import read_marked_class

    with changing(Course.find()) as course:
        marked = read_marked_class(course, name)
        pages = write_feedback(course, marked)
    say(
        f"Wrote {counted(pages, 'page')} for {counted(len(marked.works), 'student')} to "
        f"{shown(course.path('feedback', name, 'STUDENT'))}."
    )
    if marked.ungraded:
        note(f"{len(marked.ungraded)} more are not graded yet: run `qteach grade {name}`.")
    if waiting := sum(bool(w.submission and w.submission.awaits_marking) for w in marked.works):
        note(
            f"Written answers await your marking in Formgrader, for {counted(waiting, 'student')}."
        )
    covered = {exercise_id for work in marked.works for exercise_id in work.result.points}
    if covered:
        for notebook in sorted({notebook for notebook, _ in marked.scores.possible} - covered):
            note(f"For {notebook}, run `nbgrader generate_feedback {name} --notebook {notebook}`.")


@commands.command(epilog="Example: qteach report hw1")
def report(
    name: Name,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Default: reports/NAME.html."),
    ] = None,
) -> None:
    """Write one page on how the class did, and what to teach again."""
    from qteach.course.pages.marked_class import read_marked_class
    from qteach.course.pages.report import report_page, report_path

    with changing(Course.find()) as course:
        output = output or report_path(course, name)
        write_whole(output, report_page(course, read_marked_class(course, name)))
    say(f"The report is {shown(output.resolve())}")
