"""Finding an assignment's column in an LMS's gradebook file."""

import re
from dataclasses import dataclass

from qteach.course.spreadsheets.lms import (
    BLACKBOARD_COLUMN,
    Format,
    Layout,
    heading_key,
    is_points_row,
)
from qteach.errors import QteachError, did_you_mean

_CANVAS_COLUMN = re.compile(r"(?P<title>.*?) ?\((?P<number>\d+)\)")
_CANVAS_TOTAL = re.compile(r"(Current|Final|Override) (Score|Points|Grade)( \(\D.*\))?$", re.I)
_MOODLE_COLUMN = re.compile(r"(?:(?:Assignment|Quiz): )?(?P<title>.*) \(Real\)", re.IGNORECASE)
_SHORT_FORMS = {
    "hw": "homework",
    "hwk": "homework",
    "ps": "problem set",
    "pset": "problem set",
    "problemset": "problem set",
    "ex": "exercise",
    "a": "assignment",
    "asg": "assignment",
    "assign": "assignment",
    "q": "quiz",
    "wk": "week",
}
_LISTED = 12


@dataclass(frozen=True)
class GradeColumn:
    """`points` is as the file writes it, and `fault` says why the column cannot be filled."""

    place: int
    heading: str
    title: str
    points: str = ""
    number: str = ""
    is_total: bool = False
    fault: str = ""


def choose_column(layout: Layout, name: str, wanted: str | None) -> GradeColumn:
    """Return the column that `wanted` names, or else the one that is plainly assignment `name`."""
    columns, path = _columns_of(layout), layout.table.path
    fillable = [column for column in columns if not column.is_total]
    if not fillable:
        raise QteachError(
            f"{path} has no assignment column; create the assignment in {layout.lms.title()} and "
            "download the file again."
        )
    if wanted is not None:
        text = " ".join(wanted.split()).casefold()
        found = [c for c in columns if text in (c.heading.casefold(), c.title.casefold())]
        found = found or [c for c in columns if text and text == c.number]
        found = found or [c for c in columns if _words(c.title) == _words(wanted)]
    else:
        found = _named_like(name, fillable)
    if len(found) != 1:
        choices = [repr(column.heading) for column in found or fillable]
        hint = "" if found else did_you_mean(wanted or name, [c.title for c in fillable])
        raise QteachError(
            f"{path} has {'several columns' if found else 'no column'} named like "
            f"{wanted or name!r}{hint}; give --column one of {', '.join(choices[:_LISTED])}"
            f"{' or another' if len(choices) > _LISTED else ''}."
        )
    column = found[0]
    if column.is_total:
        raise QteachError(
            f"{column.heading!r} is read-only or a total; give --column an assignment's column."
        )
    if column.fault:
        raise QteachError(f"{column.heading!r} {column.fault} and download the file again.")
    return column


def _named_like(name: str, columns: list[GradeColumn]) -> list[GradeColumn]:
    words = _words(name)
    within = re.compile(rf"(?<!\S){re.escape(words)}(?!\S)(?! (\d+|[a-z])$| \d)")
    found = (
        [c for c in columns if c.title.casefold() == name.casefold()]
        or [c for c in columns if _words(c.title) == words]
        or [c for c in columns if within.search(_words(c.title))]
    )
    if found or len(columns) > 1:
        return found
    # The only column is taken for the assignment's, unless it is hw2 where hw1 was asked for.
    ours, theirs = (re.match(r"(\D+) (\d+)", text) for text in (words, _words(columns[0].title)))
    return [] if ours and theirs and ours[1] == theirs[1] and ours[2] != theirs[2] else columns


def _words(title: str) -> str:
    """Spell "HW_01" and "Homework #1" alike."""
    words = re.findall(r"\d+|[^\W\d_]+", title.casefold())
    spelt = (word.lstrip("0") or "0" for word in words)
    return " ".join(_SHORT_FORMS.get(word, word) for word in spelt)


def _columns_of(layout: Layout) -> list[GradeColumn]:
    if layout.lms is Format.CANVAS:
        return _canvas_columns(layout)
    if layout.lms is Format.BLACKBOARD:
        return _blackboard_columns(layout)
    return _moodle_gradebook_columns(layout) if layout.lms_column is None else _worksheet(layout)


def _canvas_columns(layout: Layout) -> list[GradeColumn]:
    points_row = next(filter(is_points_row, layout.table.rows), None)
    columns = []
    for place, heading in enumerate(layout.table.header):
        points = points_row[place] if points_row else ""
        if _CANVAS_TOTAL.search(heading) or points.startswith("("):
            columns.append(GradeColumn(place, heading, heading, is_total=True))
        elif found := _CANVAS_COLUMN.fullmatch(heading):
            columns.append(GradeColumn(place, heading, found["title"], points, found["number"]))
        elif points[:1].isdigit():
            columns.append(GradeColumn(place, heading, heading, points))
    return columns


def _blackboard_columns(layout: Layout) -> list[GradeColumn]:
    columns = []
    for place, heading in enumerate(layout.table.header):
        if found := BLACKBOARD_COLUMN.fullmatch(heading):
            title, display = found["title"], found["display"].strip()
            is_total = bool(found["calculated"]) or heading_key(title) in (
                "total", "weightedtotal", "overallgrade"
            )  # fmt: skip
            fault = ""
            if re.match("percent|letter|complete", display, re.IGNORECASE):
                fault = f"is shown as {display}, not in points; set its display to Score"
            # Blackboard writes no decimal zeros, so these are thousands.
            points = re.sub(r"(?<=\d)[.,](?=\d00$)", "", found["points"])
            number = found["number"] or ""
            columns.append(GradeColumn(place, heading, title, points, number, is_total, fault))
    return columns


def _worksheet(layout: Layout) -> list[GradeColumn]:
    if (place := layout.find("grade")) is None:
        raise QteachError(
            f"{layout.table.path} has no Grade column; give the assignment a maximum grade and "
            "download the worksheet again with Moodle set to English."
        )
    heading, maximum = layout.table.header[place], layout.find("maximumgrade")
    maxima = {row[maximum] for row in layout.student_rows()} - {""}
    if len(maxima) > 1:
        raise QteachError(f"The rows of {layout.table.path} differ in Maximum Grade; mend that.")
    is_scale = layout.find("scale") is not None
    fault = "is marked on a scale; set the assignment's grade type to Point" if is_scale else ""
    return [GradeColumn(place, heading, heading, "".join(maxima), fault=fault)]


def _moodle_gradebook_columns(layout: Layout) -> list[GradeColumn]:
    return [
        GradeColumn(place, heading, found["title"], is_total=found["title"].endswith(" total"))
        for place, heading in enumerate(layout.table.header)
        if (found := _MOODLE_COLUMN.fullmatch(heading))
    ]
