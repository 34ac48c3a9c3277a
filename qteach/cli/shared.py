"""What the commands have in common: arguments, printing and the course."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from qteach.course.folder import Course

SHORT_LIST = 25  # names or lines that a command prints before "and more"

Name = Annotated[str, typer.Argument(metavar="NAME", help="The assignment's name.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]

# Markup is off so that a student's name stays text.
console = Console(markup=False, highlight=False, emoji=False)
notes = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str = "") -> None:
    console.print(_printable(text), soft_wrap=True)


def note(text: str) -> None:
    """Print to standard error, so that data on standard output stays clean."""
    notes.print(_printable(text), soft_wrap=True)


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*map(_printable, row))
    # A pipe has no width to fit.
    (console if console.is_terminal else Console(markup=False, emoji=False, width=500)).print(table)


def shown(path: Path) -> str:
    """Return a path as briefly as the working folder allows."""
    here = Path.cwd().resolve()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


@contextmanager
def changing(course: Course) -> Iterator[Course]:
    """Hold the course while a command changes it."""
    with course.locked(lambda: note("Waiting for another qteach command in this course…")):
        yield course


def _printable(text: str) -> str:
    """Keep escape codes in a name or an answer from reaching the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)
