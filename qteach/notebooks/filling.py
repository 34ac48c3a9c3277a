"""Filling in a released notebook as a student would, for the demo, tests and benchmarks."""

import json
from collections.abc import Mapping
from pathlib import Path

from qteach.notebooks.source import ID_CELL, Notebook


def filled(released: Path, student_id: str, cells: Mapping[str, str]) -> Notebook:
    """Return the notebook with the id typed in, and `cells` giving the code for each step."""
    notebook: Notebook = json.loads(released.read_bytes())
    typed = {ID_CELL: f"student_id = {student_id!r}", **cells}
    for cell in notebook["cells"]:
        cell["source"] = typed.get(cell["id"], "".join(cell["source"]))
    return notebook
