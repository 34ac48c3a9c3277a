"""Telling from a file's name whose it is: by an identifier, never by a person's name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qteach.course.roster import Student
from qteach.course.transfers import blackboard_receipts
from qteach.course.transfers.uploads import Upload
from qteach.exercise.seating import same_id

_MOODLE = re.compile(r"(?:^|/)([^/]*?)(?:_(\d+))?_assignsubmission_[a-z]+(?:_?/|_)(.+)", re.S)
_BLACKBOARD = re.compile(r"(?:^|/)([^/]+?)_attempt_(\d{4}(?:-\d\d){5})(?:_(.+)|\.txt)$", re.S)
_CANVAS_REST = re.compile(r"(\d+)_(?:(\d{1,20})_(.+)|((?:text|link)\.html))$", re.S)
_CANVAS_ANONYMOUS = re.compile(r"(LATE_)?anon_\w{5}_(\d+_|text\.html|link\.html)")

_NO_ID = (
    "No student's id is in the name; rename each to STUDENT.ipynb and collect that folder, "
    "or add the student with `qteach roster FILE` and collect again"
)
_TWO_IDS = "The name fits more than one student; rename each to STUDENT.ipynb and collect it"
_NOT_CANVAS = (
    "The Canvas ID is not on the roster; run `qteach roster` on Canvas's gradebook export "
    "and collect again"
)
_ANONYMOUS = "Canvas hides who sent it; turn anonymous grading off and download again"
_NOT_MOODLE = (
    "The Moodle participant number is not on the roster, and each assignment has its own; "
    "run `qteach roster` on this assignment's grading worksheet and collect again "
    "(a group's work has no such number)"
)
_NOT_BLACKBOARD = (
    "The Blackboard username is not on the roster; run `qteach roster` on Blackboard's "
    "gradebook file and collect again (anonymous and group work has no username)"
)
_ESCAPES = "The name points outside the zip"


@dataclass(frozen=True)
class Label:
    """Whose a file is and what they called it, or else the `cause` why that is not known.

    `order` tells a student's attempts apart, and sorts them, where the LMS gives a way.
    """

    student: str = ""
    file: str = ""
    source: str = "plain"
    order: str = ""
    late: bool = False
    cause: str = ""
    doubt: str = ""


class Labeller:
    """Reads the names of one zip or folder."""

    def __init__(self, students: Sequence[Student], uploads: Sequence[Upload]) -> None:
        self._by_id = {same_id(student.id): student.id for student in students}
        self._by_number: dict[str, list[Student]] = defaultdict(list)
        for student in students:
            self._by_number[student.lms_user_id.strip()].append(student)
        names = [upload.name for upload in uploads if not upload.escapes]
        self._wrapper = self._wrapper_of(names)
        self._usernames = self._blackboard_usernames(uploads)
        # Under blind marking everyone has the same name.
        people = {found.group(1, 2) for name in names if (found := _MOODLE.search(name))}
        self._namesakes = Counter(name for name, _ in people)
        as_canvas = [(n, label) for n in names if (label := self._canvas(n.rpartition("/")[2]))]
        self._is_canvas = any(
            label.student or not self._plain(name.removeprefix(self._wrapper)).student
            for name, label in as_canvas
            if "/" not in name.removeprefix(self._wrapper)
        )

    def student(self, text: str) -> str:
        return self._by_id.get(same_id(text), "")

    def label(self, upload: Upload) -> Label:
        if upload.escapes:
            return Label(cause=_ESCAPES)
        name = upload.name.removeprefix(self._wrapper)
        plain = self._plain(name)
        if "/" in name and self.student(name.partition("/")[0]):
            return plain
        if found := _MOODLE.search(name):
            return self._moodle(*found.groups(""))
        if found := _BLACKBOARD.search(name):
            if student := self.student(self._usernames.get(found[1], "")):
                file = found[3] or blackboard_receipts.FILE_NAME
                return Label(student, file, "blackboard", found[2])
            return Label(cause=_NOT_BLACKBOARD)
        canvas = self._canvas(name.rpartition("/")[2])
        if canvas and canvas.student:
            return canvas if plain.student in ("", canvas.student) else Label(cause=_TWO_IDS)
        return canvas if canvas and (self._is_canvas or not plain.student) else plain

    def _wrapper_of(self, names: list[str]) -> str:
        """Return the folders that hold everything and are nobody's."""
        wrapper = ""
        while True:
            tops = {name.partition("/")[0] for name in names if "/" in name}
            has_work = any(re.search(r"\.(ipynb|zip)", n, re.I) for n in names if "/" not in n)
            if len(tops) != 1 or has_work:
                return wrapper
            top = f"{tops.pop()}/"
            if self._plain(f"{top}x").student or _MOODLE.search(f"{top}x") or "_attempt_" in top:
                return wrapper
            wrapper += top
            names = [name.removeprefix(top) for name in names if "/" in name]

    def _plain(self, name: str) -> Label:
        first, _, inside = name.partition("/")
        stem = first if inside else re.sub(r"(\.ipynb)?\.\w+$", "", first, flags=re.I)
        if student := self.student(stem) or self.student(re.sub(r" ?\(\d+\)$", "", stem)):
            return Label(student, inside or first)
        labels = [
            Label(student, inside or rest)
            for start, rest in _splits(first)
            if (student := self.student(start))
        ]
        return labels[0] if len(labels) == 1 else Label(cause=_TWO_IDS if labels else _NO_ID)

    def _canvas(self, name: str) -> Label | None:
        if _CANVAS_ANONYMOUS.match(name):
            return Label(cause=_ANONYMOUS)
        readings: list[list[Label]] = []
        for start, rest in _splits(name):
            if found := _CANVAS_REST.match(rest):
                order, is_late = (found[2] or "").zfill(20), start.endswith("_LATE")
                label = Label("", found[3] or found[4], "canvas", order, is_late)
                readings.append([replace(label, student=s.id) for s in self._by_number[found[1]]])
                # A person's or group's name may end in a number, but not hold one further in.
                if is_late or len(readings) == 2:
                    break
            elif readings:
                break
        labels = [label for reading in readings for label in reading]
        if len(labels) == 1:
            return labels[0]
        return Label(cause=_TWO_IDS if labels else _NOT_CANVAS) if readings else None

    def _moodle(self, name: str, number: str, file: str) -> Label:
        students = self._by_number[number] if number else []
        if len(students) != 1:
            return Label(cause=_TWO_IDS if students else _NOT_MOODLE)
        listed, doubt = students[0].name, ""
        is_blind = name == "Participant" or self._namesakes[name] > 1
        # A group's folder has the group's number, which may also be a participant's.
        if listed and not is_blind and not _words(listed) & _words(name):
            doubt = f"Moodle's number {number} is {name} in the zip, but {listed} on the roster"
        return Label(students[0].id, file, "moodle", doubt=doubt)

    def _blackboard_usernames(self, uploads: Sequence[Upload]) -> dict[str, str]:
        """Split each TITLE_USERNAME, though both halves may hold underscores."""
        stated: dict[str, str] = {}
        readings: dict[str, list[tuple[str, str]]] = {}
        for upload in uploads:
            if found := _BLACKBOARD.search(upload.name):
                both = found[1]
                readings[both] = [split for split in _splits(both) if self.student(split[1])]
                username = "" if found[3] else blackboard_receipts.username(upload)
                if username and both.endswith(f"_{username}"):
                    stated[both] = username
        titles = Counter(title for splits in readings.values() for title, _ in splits)
        titles.update(both.removesuffix(f"_{username}") for both, username in stated.items())
        most = max(titles.values(), default=0)
        usual = [title for title, count in titles.items() if count == most]
        by_title = {
            both: username
            for both, splits in readings.items()
            for title, username in splits
            if usual == [title]
        }
        return by_title | stated


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Yield what comes before and after each underscore. No file's name is longer than this."""
    for place, char in enumerate(text[:300]):
        if char == "_":
            yield text[:place], text[place + 1 :]


def _words(name: str) -> set[str]:
    return {same_id(word) for word in re.findall(r"\w+", name)}
