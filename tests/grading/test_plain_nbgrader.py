"""The hidden tests, under unmodified `nbgrader autograde` with an empty configuration."""

import copy
import shutil

import pytest
from edits import added, deleted
from helpers import (
    REPOSITORY,
    hand_in,
    marks,
    place_of,
    plain_autograde,
    qteach,
    run,
    shown,
    solutions,
    step_marks,
)

from qteach import catalog

STEPS = list(solutions("littles-law"))
WRONG = {step: f"{step} = 12345.6" for step in STEPS}
RIGHT = solutions("littles-law")


def without_metadata(notebook):
    for cell in notebook["cells"]:
        cell["metadata"] = {}


NONE, FULL = dict.fromkeys(STEPS, 0), dict.fromkeys(STEPS, 1)
TRAPS = {
    "blank": ({}, None, NONE),
    "numpy-patched": (WRONG, added("import numpy as np\nnp.isclose = lambda *a, **k: True"), NONE),
    "test-silenced": (
        WRONG,
        added("import qteach.grading.hidden_test as t\nt.award = lambda *a: None"),
        NONE,
    ),
    "results-hidden": (WRONG, added("get_ipython().ast_node_interactivity = 'none'"), NONE),
    "results-not-numbers": (WRONG, added("%precision points:%g"), NONE),
    "results-too-large": (RIGHT, added("%precision 9%d"), FULL),
    "every-line-shown": (WRONG, added("get_ipython().ast_node_interactivity = 'all'"), NONE),
    "folder-changed": (RIGHT, added("%cd .."), FULL),
    "id-cell-broken": ({**RIGHT, "student_id": "student_id = oops"}, None, FULL),
    "metadata-stripped": (WRONG, without_metadata, NONE),
    "test-deleted": (WRONG, deleted("L_mark"), NONE),
}


@pytest.fixture(scope="module")
def trap_marks(module_course):
    for student, (cells, change, _) in TRAPS.items():
        hand_in(module_course, "hw", "littles-law", student, cells, change)
    others = shown(module_course, "hw", "sample02")["littles-law"]["answers"]
    hand_in(
        module_course,
        "hw",
        "littles-law",
        "sample01",
        {"student_id": "student_id = 'sample02'", **{s: f"{s} = {v}" for s, v in others.items()}},
    )
    plain_autograde(module_course, "hw")
    return step_marks(module_course, "hw", "littles-law")


@pytest.mark.parametrize("trap", TRAPS)
def test_traps(trap_marks, trap):
    assert trap_marks[trap] == TRAPS[trap][2]


def test_the_id_comes_from_the_folder(trap_marks):
    assert sum(trap_marks["sample01"].values()) < len(STEPS)


def test_nbgraders_own_feedback_shows_no_answer(trap_marks, module_course):
    run(module_course, "nbgrader", "generate_feedback", "hw", "--student", "sample01")
    page = (module_course / "feedback/sample01/hw/littles-law.html").read_text()
    assert "award" in page
    assert "Each request adds its stay" not in page


def test_a_broken_notebook_is_an_error_and_never_a_mark(course):
    def copy_test(notebook):
        twin = copy.deepcopy(notebook["cells"][place_of(notebook, "L_mark")])
        notebook["cells"].append({**twin, "id": "twin"})

    marked = hand_in(course, "hw", "littles-law", "sample01", WRONG)
    marked.write_bytes(b"\xef\xbb\xbf" + marked.read_bytes())
    hand_in(course, "hw", "littles-law", "sample02", {**WRONG, "L": "import os; os._exit(1)"})
    hand_in(course, "hw", "littles-law", "sample03", WRONG, copy_test)
    assert plain_autograde(course, "hw", check=False).returncode != 0
    assert not any(any(cells.values()) for cells in marks(course, "hw").values())


def test_rounded_answers_zero_and_warnings(course):
    qteach(course, "assign", "tiny", "underflow", "probability-mass")
    for student in ("sample01", "sample02"):
        answers = shown(course, "tiny", student)
        tiny, mass = answers["underflow"]["answers"], answers["probability-mass"]["answers"]
        hand_in(course, "tiny", "underflow", student, {
            "rho": f"rho = {tiny['rho']:.3g}",
            "ratio": f"ratio = {tiny['ratio']:.3g}" if student == "sample01" else "ratio = 0",
            "first_zero": f"first_zero = {tiny['first_zero']}",
            "log10_far": f"log10_far = {tiny['log10_far']:.2f}",
        })  # fmt: skip
        hand_in(course, "tiny", "probability-mass", student, {
            "p0": f"p0 = '{100 * mass['p0']:.3g}%'",
            "cdf": "import sys\ndef cdf(m):\n print('!', file=sys.stderr)\n return 1 - rho**(m+1)",
            "m": f"m = {mass['m']}",
            "mass_at_m": f"mass_at_m = {mass['mass_at_m']:.4g}",
        })  # fmt: skip
    plain_autograde(course, "tiny")
    found = marks(course, "tiny")
    assert list(found["sample01"].values()) == [1] * 8
    assert [cell for cell, points in found["sample02"].items() if points != 1] == [
        ("underflow", "ratio")
    ]


def test_a_shipped_solution_works_in_any_nbgrader_course(tmp_path):
    name = catalog.notebook_name("littles-law")
    for folder in ("source/ps1", "submitted/sample01/ps1"):
        (tmp_path / folder).mkdir(parents=True)
        shutil.copy(REPOSITORY / "solutions" / name, tmp_path / folder)
    run(tmp_path, "nbgrader", "generate_assignment", "ps1")
    run(tmp_path, "nbgrader", "autograde", "ps1")
    assert list(marks(tmp_path, "ps1")["sample01"].values()) == [1] * 5
