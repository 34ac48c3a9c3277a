"""Which columns of a class list say who a student is, and which LMS wrote it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from qteach.course.spreadsheets.tables import Row, Table, read_table
from qteach.errors import QteachError


class Format(StrEnum):
    CSV = "csv"
    CANVAS = "canvas"
    MOODLE = "moodle"
    BLACKBOARD = "blackboard"


# Headings as `heading_key` spells them, the most telling first.
_HEADINGS = {
    "login": "sisloginid username loginid login loginname netid userlogin benutzername",
    "id": "id studentid sisuserid userid studentnumber studentno studentnr studentidnumber "
    "idnumber sid uid matriculationnumber matricno matrikelnummer registrationnumber "
    "rollnumber rollno identifier identifiant",
    "first": "firstname firstnames givenname givennames forename forenames first given fname "
    "studentfirstname vorname prenom",
    "last": "lastname surname familyname last family lname studentlastname nachname nomdefamille "
    "nom apellidos",
    "name": "fullname studentname name student displayname vollstandigername nomcomplet",
    "email": "email emailaddress mail studentemail emailid emailadresse courriel adressedecourriel",
}
_ROLES = {key: role for role, keys in _HEADINGS.items() for key in keys.split()}
_RANKS = {key: rank for rank, key in enumerate(_ROLES)}
_PARTICIPANT = re.compile(r"(?:participant|teilnehmer)\D*(\d+)", re.IGNORECASE)
_REMARK = re.compile(r"#\s.*|(grand )?(total|count|average)([ :].*)?|\d+ (students|rows)", re.I)
BLACKBOARD_COLUMN = re.compile(
    r"(?P<title>.*?) ?\[[^\[\]:]+: ?(?P<calculated>[^\d\]]*)(?P<points>[\d.,]+) ?"
    r"(?P<display>[^\]]*)\] ?(?:\|(?P<number>\d+))?"
)


def heading_key(heading: str) -> str:
    """Return a heading without case, accents, spaces or punctuation."""
    text = unicodedata.normalize("NFKD", heading.replace("#", "number")).casefold()
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True)
class Layout:
    """A class list. `columns` has the places of each role in `_HEADINGS`, best first."""

    table: Table
    lms: Format
    columns: dict[str, list[int]]
    # Canvas's ID, or Moodle's participant number.
    lms_column: int | None

    def cell(self, row: Row, role: str) -> str:
        return next(filter(None, (row[place] for place in self.columns[role])), "")

    def find(self, *keys: str) -> int | None:
        """Return the place of the first column with one of these heading keys."""
        places = (n for n, heading in enumerate(self.table.header) if heading_key(heading) in keys)
        return next(places, None)

    def lms_user_id(self, row: Row) -> str:
        found = _PARTICIPANT.fullmatch(row[self.lms_column])
        return found[1] if found else row[self.lms_column]

    def student_rows(self) -> list[Row]:
        rows = [row for row in self.table.rows if not is_remark(row)]
        if self.lms is not Format.CANVAS:
            return rows
        # The posting-policy row, in whatever language, names nobody.
        who = ("id", "login", "name", "last")
        rows = [r for r in rows if any(self.cell(r, role) for role in who) and not is_points_row(r)]
        return [row for row in rows if not self._is_test_student(row, is_last=row is rows[-1])]

    def _is_test_student(self, row: Row, is_last: bool) -> bool:
        name = "".join(self.cell(row, role) for role in ("name", "last", "first"))
        is_named = heading_key(name) in ("studenttest", "teststudent")
        # In another language, a hash for a login gives it away.
        is_hashed = bool(re.fullmatch("[0-9a-f]{40}", self.cell(row, "login")))
        if row[self.find("sisuserid")]:
            return is_named and is_last
        return is_named or (is_hashed and is_last)


def is_remark(row: Row) -> bool:
    """Spot a comment, or a line of totals under the list."""
    first, *others = filter(None, row.cells)
    return bool(_REMARK.fullmatch(first)) and not any(map(str.isalpha, "".join(others)))


def is_points_row(row: Row) -> bool:
    return any(cell.casefold() == "points possible" for cell in row.cells)


def read_layout(path: Path, encoding: str | None = None) -> Layout:
    """Read a roster or an LMS's gradebook file."""
    table = read_table(path, _header_score, encoding)
    if not table.header:
        raise QteachError(
            f"{path} has no id, username or email column; give it a header row such as "
            "id,first_name,last_name,email."
        )
    keys = [heading_key(heading) for heading in table.header]
    columns: dict[str, list[int]] = {role: [] for role in _HEADINGS}
    known = [place for place, key in enumerate(keys) if key in _ROLES]
    for place in sorted(known, key=lambda place: _RANKS[keys[place]]):
        role, twin = _ROLES[keys[place]], keys.index(keys[place])
        if role in ("id", "login") and any(row[place] != row[twin] for row in table.rows):
            raise QteachError(f"{path} has two {table.header[place]!r} columns; rename one.")
        columns[role].append(place)
    if columns["first"] and not columns["last"]:  # "Name" beside "First name" is the surname
        columns["last"] = [place for place in columns["name"] if keys[place] == "name"]

    is_canvas = "sisloginid" in keys or "sisuserid" in keys or any(map(is_points_row, table.rows))
    if is_canvas and "id" in keys:
        columns["id"].sort(key=lambda place: keys[place] == "id")
        return Layout(table, Format.CANVAS, columns, keys.index("id"))
    for place in columns["id"]:
        cells = [row[place] for row in table.rows[:1]]
        if any(
            _PARTICIPANT.fullmatch(c) and not (keys[place] == "id" and c.isalnum()) for c in cells
        ):
            columns["id"].remove(place)
            return Layout(table, Format.MOODLE, columns, place)
    if "lastdownloadedfromthiscourse" in keys or "coursetotalreal" in keys:
        return Layout(table, Format.MOODLE, columns, None)
    is_blackboard = "lastaccess" in keys or any(map(BLACKBOARD_COLUMN.fullmatch, table.header))
    lms = Format.BLACKBOARD if is_blackboard and columns["login"] else Format.CSV
    return Layout(table, lms, columns, None)


def _header_score(cells: Sequence[str]) -> int:
    roles = {_ROLES.get(heading_key(cell)) for cell in cells} - {None}
    return len(roles) if roles & {"login", "id", "email"} else 0
