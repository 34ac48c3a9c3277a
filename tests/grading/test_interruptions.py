"""Kills, rivals and full disks."""

import errno
import os
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from helpers import PATH, STUDENTS, hand_in, marks, qteach, refusal, solutions

RIGHT = solutions("littles-law")
WANTED = {
    student: {("littles-law", step): int(number % 2 or step != "L") for step in RIGHT}
    for number, student in enumerate(STUDENTS)
}


@pytest.fixture
def handed_in(course):
    for number, student in enumerate(STUDENTS):
        first = RIGHT["L"] if number % 2 else "import time; time.sleep(0.3)"
        hand_in(course, "hw", "littles-law", student, {**RIGHT, "L": first})
    return course


def start(course, **variables):
    environment = {**os.environ, "PATH": PATH, **variables}
    command = [shutil.which("qteach", path=PATH), "grade", "hw", "--jobs", "2"]
    return subprocess.Popen(command, cwd=course, env=environment, stdout=subprocess.DEVNULL)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_killed_again_and_again_it_finishes_with_the_same_marks(handed_in, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    moments = [
        lambda: any(handed_in.glob("autograded/*")),
        lambda: (handed_in / "gradebook.db-journal").exists(),
        lambda: len(list(handed_in.glob("marked/hw/*.json"))) > 35,
    ]
    for has_come in moments:
        process = start(handed_in, TMPDIR=str(scratch))
        wait_until(lambda: has_come() or process.poll() is not None)  # noqa: B023
        process.kill()
        process.wait()
        with closing(sqlite3.connect(handed_in / "gradebook.db")) as database:
            assert database.execute("pragma integrity_check").fetchall() == [("ok",)]
        assert all(cells == WANTED[student] for student, cells in marks(handed_in, "hw").items())
        wait_until(lambda: not any(scratch.glob("qteach-*")))  # its helpers tidied up and left
    qteach(handed_in, "grade", "hw")
    assert marks(handed_in, "hw") == WANTED


def test_two_runs_at_once(handed_in):
    assert [process.wait() for process in [start(handed_in), start(handed_in)]] == [0, 0]
    assert marks(handed_in, "hw") == WANTED


def test_a_full_disk_is_an_error_and_no_zero(course, monkeypatch):
    hand_in(course, "hw", "littles-law", "sample01", RIGHT)

    def fail(path, content):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fail)
        assert "No space left" in refusal(course, "grade", "hw")
    assert marks(course, "hw") == {}
    qteach(course, "grade", "hw")
    assert marks(course, "hw") == {"sample01": WANTED["sample01"]}


def test_a_cell_that_meets_a_full_disk_is_an_error_too(course, monkeypatch):
    full = f"raise OSError({errno.ENOSPC}, {os.strerror(errno.ENOSPC)!r})"
    hand_in(course, "hw", "littles-law", "sample00", {**RIGHT, "L": full})
    write = Path.write_bytes
    with monkeypatch.context() as patch:
        patch.setattr(
            Path, "write_bytes", lambda p, c: exec(full) if len(c) > 10**6 else write(p, c)
        )
        assert "No space left" in refusal(course, "grade", "hw")
    assert marks(course, "hw") == {}
    qteach(course, "grade", "hw")  # with room on the disk, the message was the student's own
    assert marks(course, "hw") == {"sample00": WANTED["sample00"]}
