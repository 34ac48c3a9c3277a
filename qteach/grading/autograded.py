"""The notebook that Formgrader shows: the student's work, its output, and each step's verdict."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qteach.grading.running import Output, Run
from qteach.marking.marker import Mark
from qteach.notebooks.slots import Slot
from qteach.notebooks.source import Cell
from qteach.notebooks.template import Role, Template

_TAG = re.compile(r"<(?=[A-Za-z/!?])")


def autograded_notebook(
    template: Template,
    slots: Sequence[Slot],
    run: Run,
    marks: Mapping[str, Mark],
    numbers: str,
    notes: Sequence[str],
) -> str:
    """Return the notebook's file. `numbers` is shown under the set-up cell, `notes` at the top."""
    cells = []
    if notes:
        cells.append(
            _code({"id": "qteach-notes"}, "# Notes from grading", _stream("\n".join(notes)))
        )
    for place, slot in enumerate(slots):
        cell = slot.part.cell if slot.part else {"id": f"qteach-added-{place}"}
        if slot.part and slot.role is Role.CHECK:
            mark = marks[slot.part.step]
            outputs = _verdict(mark, mark.credit * (slot.part.points or 0))
        elif slot.role is Role.SETUP:
            outputs = _stream(numbers)
        else:
            outputs = _shown(run.outputs[slot]) if slot in run.outputs else []
        if slot.kind == "code":
            cells.append(_code(cell, slot.source, outputs))
        else:
            # Formgrader would run a student's HTML with the instructor's rights.
            source = slot.source if slot.role is Role.FIXED else _TAG.sub("< ", slot.source)
            cells.append({"metadata": {}, **cell, "cell_type": "markdown", "source": source})
    notebook = {"cells": cells, "metadata": template.metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook)


def _code(cell: Cell, source: str, outputs: list[dict[str, Any]]) -> Cell:
    shown = {"source": source, "outputs": outputs, "execution_count": None}
    return {"metadata": {}, **cell, "cell_type": "code", **shown}


def _stream(text: str) -> list[dict[str, Any]]:
    return [{"output_type": "stream", "name": "stdout", "text": text}] if text else []


def _verdict(mark: Mark, points: float) -> list[dict[str, Any]]:
    """Ends in the points, which is how nbgrader reads a test cell."""
    result = {"data": {"text/plain": repr(points)}, "metadata": {}, "execution_count": None}
    return [*_stream(mark.summary), {"output_type": "execute_result", **result}]


def _shown(output: Output) -> list[dict[str, Any]]:
    shown = _stream(output.printed)
    for figure in output.figures:
        shown.append({"output_type": "display_data", "data": {"image/png": figure}, "metadata": {}})
    if output.failure:
        error = {"ename": "Error", "evalue": output.failure, "traceback": [output.failure]}
        shown.append({"output_type": "error", **error})
    return shown
