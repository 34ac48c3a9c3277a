"""An author's own file, from `new` to feedback, and mending its key after release."""

import csv
import io
import json
import shutil

import pytest
from helpers import (
    REPOSITORY,
    execute,
    hand_in,
    notebook_of,
    place_of,
    qteach,
    refusal,
    shown,
    step_marks,
)

from qteach.course.folder import Course

# Wrong twice in the same way, which `verify` cannot see: a triangle is half of this.
TRIANGLE = """
from qteach import Exercise, grid

exercise = Exercise("sail", "A sail", "A sail is a triangle.")
exercise.given("base", 3, "its base", unit="m", draw=grid(2, 40))
exercise.given("height", 5, "its height", unit="m", draw=grid(2, 40))
exercise.number("area", "Its area?", unit="m^2", working="base * height", reference="height * base")
"""
MENDED = TRIANGLE.replace('"base *', '"0.5 * base *').replace('* base")', '* base / 2")')


def test_new_writes_an_exercise_that_works(course):
    qteach(course, "new", "my-cart")
    assert qteach(course, "verify", "my-cart.py").out.startswith("ok      my-cart")
    assert "exists already" in refusal(course, "new", "my-cart.py")
    assert "would hide the Python module queue" in refusal(course, "new", "queue")
    assert "cannot name an exercise" in refusal(course, "new", "my cart")


def test_an_exercise_from_another_field(course, tmp_path):
    path = shutil.copy(REPOSITORY / "tests/course/other_field.py", tmp_path / "mine.py")
    assert len(path.read_text().splitlines()) < 40
    qteach(course, "verify", path)
    qteach(course, "assign", "own", path)
    path.unlink()  # neither the students nor the course need the file

    ((exercise_id, numbers),) = shown(course, "own", "sample01").items()
    cells = {step: f"{step} = {value!r}" for step, value in numbers["answers"].items()}
    laptop = shutil.copytree(course / "release/own", tmp_path / "laptop")
    outputs = execute(notebook_of(course, "own", exercise_id, "sample01", cells), laptop)
    assert all("Right" in outputs[f"{step}_mark"] for step in cells)

    hand_in(course, "own", exercise_id, "sample01", cells)
    qteach(course, "grade", "own")
    assert all(step_marks(course, "own", exercise_id)["sample01"][step] for step in cells)
    qteach(course, "feedback", "own")
    page = (course / f"feedback/sample01/own/{exercise_id}.html").read_text()
    assert page.count("✓ Right") == page.count("Worked solution") == len(cells)


@pytest.fixture
def wrongly_keyed(course):
    (course / "sail.py").write_text(TRIANGLE)
    qteach(course, "assign", "own", "sail.py")
    hand_in(course, "own", "sail", "sample01", {"area": "area = base * height / 2"})
    hand_in(course, "own", "sail", "sample02", {"area": "area = base * height"})
    hand_in(course, "own", "sail", "sample03", {})
    qteach(course, "grade", "own")
    return course


def areas(course):
    return [marks["area"] for _, marks in sorted(step_marks(course, "own", "sail").items())]


def test_mending_keeps_the_numbers_and_shows_what_changed(wrongly_keyed):
    course = wrongly_keyed
    before = shown(course, "own", "sample01")["sail"]
    (course / "sail.py").write_text(MENDED.replace("grid(2, 40)", "grid(50, 99)"))
    assert "add --force" in qteach(course, "grade", "own").err
    qteach(course, "grade", "own", "--force", "--keep-key")
    assert areas(course) == [0, 1, 0]

    told = qteach(course, "grade", "own", "--force").out
    assert told.endswith("Marks that changed:\n  sample01: 0 → 1\n  sample02: 1 → 0\n")
    assert areas(course) == [1, 0, 0]
    after = shown(course, "own", "sample01")["sail"]
    assert after["givens"] == before["givens"]
    assert after["answers"]["area"] == before["givens"]["base"] * before["givens"]["height"] / 2
    notebook = notebook_of(course, "own", "sail", "sample01", {"area": "area = base * height / 2"})
    assert "Right" in execute(notebook, course / "release/own")["area_mark"]
    assert "0.5 * base" in (course / "source/own/sail.ipynb").read_text()
    assert len(list(course.glob("frozen/own/earlier-keys/*"))) == 1


def test_a_file_that_has_moved_is_found_again(wrongly_keyed):
    (wrongly_keyed / "sail.py").unlink()
    (wrongly_keyed / "moved.py").write_text(MENDED)
    assert "sail.py cannot be read" in qteach(wrongly_keyed, "grade", "own", "--force").err
    qteach(wrongly_keyed, "assign", "own", "moved.py")
    assert areas(wrongly_keyed) == [0, 1, 0]
    qteach(wrongly_keyed, "grade", "own", "--force")
    assert areas(wrongly_keyed) == [1, 0, 0]


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"area"', '"size"', "the step 'area' is not as students received it"),
        ("m^2", "cm^2", "the unit of 'area'"),
        ("0.5 *", "0.4 *", "the working gives"),
        ("0.5 *", "0.5 * *", "is not Python"),
    ],
)
def test_a_key_that_does_not_fit_changes_nothing(wrongly_keyed, old, new, told):
    (wrongly_keyed / "sail.py").write_text(MENDED.replace(old, new))
    assert told in refusal(wrongly_keyed, "grade", "own", "--force")
    qteach(wrongly_keyed, "grade", "own", "--force", "--keep-key")
    assert areas(wrongly_keyed) == [0, 1, 0]


def test_a_written_step_is_there_only_when_asked_for_and_awaits_marking(course):
    qteach(course, "assign", "plain", "underflow")
    assert "own words" not in (course / "release/plain/underflow.ipynb").read_text()
    assert "has a written step" in refusal(course, "assign", "why", "littles-law", "--written")
    qteach(course, "assign", "why", "underflow", "--written")
    assert "harmless in a sum" not in (course / "release/why/underflow.ipynb").read_text()

    blank = notebook_of(course, "why", "underflow", "sample01", {})
    assert "in your own words" in execute(blank, course / "release/why")["qteach-summary"]

    def in_a_new_cell(notebook):
        cell = {"cell_type": "markdown", "metadata": {}, "source": "Use <b>logs</b>."}
        notebook["cells"].insert(place_of(notebook, "danger") + 1, cell)

    hand_in(course, "why", "underflow", "sample01", {"danger": "Use <b>logs</b>."})
    hand_in(course, "why", "underflow", "sample02", {})
    hand_in(course, "why", "underflow", "sample03", {}, in_a_new_cell)
    qteach(course, "grade", "why")

    def exported():
        rows = list(csv.DictReader(io.StringIO(qteach(course, "export", "why").out)))[1:4]
        return [(row["score"], row["max_score"], row["status"]) for row in rows]

    waiting = ("0", "6", "awaits marking")
    assert exported() == [waiting, ("0", "6", "graded"), waiting]
    assert "Use < b>logs" in (course / "autograded/sample03/why/underflow.ipynb").read_text()
    with Course(course).gradebook() as gradebook:
        gradebook.find_grade("danger", "underflow", "why", "sample01").manual_score = 1.5
        gradebook.db.commit()
    qteach(course, "grade", "why", "--force")
    assert exported()[0] == ("1.5", "6", "graded")
    assert "await your marking" in qteach(course, "feedback", "why").err
    page = (course / "feedback/sample03/why/underflow.html").read_text()
    for text in ("awaiting marking", "Use &lt;b&gt;logs", "harmless in a sum"):
        assert text in page


def test_a_topic_is_assigned_whole_and_in_order(course):
    listed = json.loads(qteach(course, "list", "--json").out)
    qteach(course, "assign", "week", "Networks", "littles-law", "--textbook")
    assert list(shown(course, "week", "sample01")) == [
        "machine-repair",
        "split-routing",
        "littles-law",
    ]
    assert {row["topic"] for row in listed if row["id"] == "split-routing"} == {"networks"}
    assert "did you mean 'networks'" in refusal(course, "assign", "other", "netwerks")
