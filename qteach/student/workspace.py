"""The learner's own folder of notebooks, which `qteach study` opens."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from qteach import catalog
from qteach.exercise.loading import load_file
from qteach.files import write_whole
from qteach.notebooks.source import KERNEL, dumps
from qteach.student.progress import all_progress, study_folder, suggestion

INDEX = "index.ipynb"
_RUN = "To start, choose **Run ▸ Run All Cells**. Your answers are saved as you go."
_WELCOME = (
    "# Queueing theory, step by step\n\nPick an exercise. You need no Python: type each answer "
    "into its box and press Enter. Run the cell below to bring your progress up to date."
)


def index_page() -> str:
    """Return the course in order, with the learner's progress, as Markdown."""
    progress = all_progress()
    table = catalog.index_table(
        {exercise_id: f"{exercise_id}.ipynb" for exercise_id in catalog.IDS},
        {exercise_id: progress[exercise_id].status for exercise_id in catalog.IDS},
    )
    notices = [p.notice for p in progress.values() if p.notice]
    return "\n\n".join([*notices, f"**Next.** {suggestion(progress)}", table])


def prepare(exercise: str | None = None) -> Path:
    """Add the notebooks that are missing, touch no other, and return the one to open."""
    folder = study_folder()
    opened = _place_of(exercise) if exercise else (INDEX, "")
    wanted = {f"{exercise_id}.ipynb": exercise_id for exercise_id in catalog.IDS}
    for file_name, name in [*wanted.items(), *([opened] if exercise else [])]:
        if not (folder / file_name).exists():
            intro = f"[← All exercises]({INDEX}) · {_RUN}"
            write_whole(folder / file_name, _notebook(intro, f"qteach.study({name!r})"))
    output = {
        "output_type": "display_data",
        "metadata": {},
        "data": {"text/markdown": index_page()},
    }
    index = _notebook(_WELCOME, "qteach.study()", output)
    if not (folder / INDEX).exists() or _sources((folder / INDEX).read_bytes()) == _sources(index):
        write_whole(folder / INDEX, index)
    return folder / opened[0]


def _place_of(exercise: str) -> tuple[str, str]:
    """Return the notebook's file name, and what it passes to `study`."""
    path = catalog.path_of(exercise).resolve()
    exercise_id = load_file(path).id
    if not exercise.lower().endswith(".py"):
        return f"{exercise_id}.ipynb", exercise_id
    tag = hashlib.sha256(os.fsencode(path)).hexdigest()[:4]
    return f"preview-{exercise_id}-{tag}.ipynb", str(path)


def _sources(notebook: str | bytes) -> list[str] | None:
    try:
        sources = ("".join(cell["source"]) for cell in json.loads(notebook)["cells"])
        return [source for source in sources if source]
    except (ValueError, KeyError, TypeError):
        return None


def _notebook(intro: str, call: str, *outputs: dict[str, Any]) -> str:
    cells = [
        {"cell_type": "markdown", "id": "intro", "metadata": {}, "source": intro},
        {
            "cell_type": "code",
            "id": "lesson",
            "metadata": {},
            "execution_count": None,
            "outputs": list(outputs),
            "source": f"import qteach\n\n{call}",
        },
    ]
    return dumps({"cells": cells, "metadata": KERNEL, "nbformat": 4, "nbformat_minor": 5})
