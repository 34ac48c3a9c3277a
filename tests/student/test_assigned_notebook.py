"""A released notebook, run in a real kernel in a folder of its own."""

import shutil

import pytest
from helpers import execute, notebook_of, qteach, shown, solutions, write_roster


@pytest.fixture
def run_as(course, tmp_path):
    def run(student, cells, name="hw", env=None, desk=None):
        desk = desk or shutil.copytree(course / "release" / name, tmp_path / "desk")
        return execute(notebook_of(course, name, "littles-law", student, cells), desk, env)

    return run


def test_the_id_gives_the_numbers_whatever_its_case(course, run_as):
    answers = shown(course, "hw", "sample07")["littles-law"]["answers"]
    cells = {
        "L": f"L = {answers['L']}",
        "utilization": f"utilization = {1 / answers['utilization']}",
    }
    outputs = run_as("  SAMPLE07 ", cells)
    assert "Right" in outputs["L_mark"]
    assert "cannot be busy more than all the time" in outputs["utilization_mark"]
    assert "not answered yet" in outputs["L_mm1_mark"].lower()
    assert "class list" not in outputs["qteach-setup"]


def test_jupyterhub_knows_the_id(course, run_as):
    answer = shown(course, "hw", "sample08")["littles-law"]["answers"]["L"]
    assert (
        "Right" in run_as("", {"L": f"L = {answer}"}, env={"JUPYTERHUB_USER": "sample08"})["L_mark"]
    )


def test_without_an_id_nothing_is_called_right(run_as):
    outputs = run_as("", solutions("littles-law"))
    assert "Type your student id" in outputs["qteach-setup"]
    assert not any("Right" in text for text in outputs.values())


def test_a_stranger_is_questioned_and_keeps_the_numbers_once_enrolled(course, run_as, tmp_path):
    outputs = run_as("latecomer", {"L": "print([arrival_rate, time_in_system, service_rate])"})
    assert "not on the class list" in outputs["qteach-setup"]
    qteach(course, "roster", write_roster(tmp_path / "late.csv", ["latecomer"]))
    givens = shown(course, "hw", "latecomer")["littles-law"]["givens"]
    assert outputs["L"].strip() == str(list(givens.values()))


def test_a_missing_file_says_what_to_download(course, run_as, tmp_path):
    (handout,) = (course / "release" / "hw").glob("*.qteach")
    outputs = run_as("sample01", {}, desk=tmp_path)
    assert handout.name in outputs["qteach-setup"]
    assert "Download" in outputs["L_mark"]


def test_an_exam_only_reads(course, run_as):
    qteach(course, "assign", "final", "littles-law", "--policy", "exam")
    cells = {**solutions("littles-law"), "Wq_mm1": "Wq_mm1 = '2 min'", "L": "L = 0,75"}
    outputs = run_as("sample01", cells, name="final")
    assert "read as 120 s" in outputs["Wq_mm1_mark"]
    assert "comma" in outputs["L_mark"]
    assert not any("right" in text.lower() for text in outputs.values())
