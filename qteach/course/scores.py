"""An assignment's marks, read from nbgrader's gradebook in a few queries."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from qteach.course.folder import Course
from qteach.course.roster import Student, students_of
from qteach.errors import QteachError

# (notebook, grade_id)
CellName = tuple[str, str]


@dataclass(frozen=True)
class CellScore:
    """`auto` is None for work that only a person can mark."""

    auto: float | None
    manual: float | None
    extra: float

    @property
    def points(self) -> float:
        return (self.manual if self.manual is not None else self.auto or 0.0) + self.extra

    @property
    def awaits_marking(self) -> bool:
        return self.auto is None and self.manual is None


@dataclass
class Submission:
    """One student's graded work. Times are in UTC."""

    timestamp: datetime | None
    seconds_late: float
    cells: dict[CellName, CellScore] = field(default_factory=dict)
    comments: dict[CellName, str] = field(default_factory=dict)
    penalties: dict[str, float] = field(default_factory=dict)

    def points(self, notebook: str | None = None) -> float:
        """Return the points before any late penalty, for one notebook or for all."""
        cells = self.cells.items()
        return sum(cell.points for (name, _), cell in cells if notebook in (None, name))

    @property
    def total(self) -> float:
        return max(0.0, self.points() - sum(self.penalties.values()))

    @property
    def awaits_marking(self) -> bool:
        return any(cell.awaits_marking for cell in self.cells.values())


@dataclass(frozen=True)
class Scores:
    """The whole roster; `submissions` holds those who have been graded."""

    students: list[Student]
    due: datetime | None
    possible: dict[CellName, float]
    submissions: dict[str, Submission]

    def out_of(self, notebook: str | None = None) -> float:
        return sum(p for (name, _), p in self.possible.items() if notebook in (None, name))


def read_scores(course: Course, name: str) -> Scores:
    """Return every mark of assignment `name`, manual marks and comments included."""
    from nbgrader import api

    with course.gradebook() as gradebook:
        try:
            assignment = gradebook.find_assignment(name)
        except api.MissingEntry:
            raise QteachError(
                f"The gradebook has no assignment {name!r}; run `nbgrader generate_assignment "
                f"{name} --force` to put it back."
            ) from None
        cell_names, possible = {}, {}
        for notebook in assignment.notebooks:
            for cell in (*notebook.grade_cells, *notebook.task_cells, *notebook.solution_cells):
                cell_names[cell.id] = (notebook.name, cell.name)
                if not isinstance(cell, api.SolutionCell):
                    possible[notebook.name, cell.name] = cell.max_score
        notebook_names = {notebook.id: notebook.name for notebook in assignment.notebooks}
        due = assignment.duedate
        whole, part = api.SubmittedAssignment, api.SubmittedNotebook

        def rows(*columns: Any, joined: Any = None) -> Any:
            query = gradebook.db.query(whole.student_id, *columns).select_from(whole)
            query = query.join(part, part.assignment_id == whole.id)
            if joined is not None:
                query = query.join(joined, joined.notebook_id == part.id)
            return query.filter(whole.assignment_id == assignment.id)

        submissions: dict[str, Submission] = {}
        for student, timestamp, extension, notebook_id, penalty in rows(
            whole.timestamp, whole.extension, part.notebook_id, part.late_submission_penalty
        ):
            late = seconds_late(timestamp, due, extension)
            submission = submissions.setdefault(student, Submission(timestamp, late))
            submission.penalties[notebook_names[notebook_id]] = penalty or 0.0
        grade, comment = api.Grade, api.Comment
        for student, cell_id, auto, manual, extra in rows(
            grade.cell_id, grade.auto_score, grade.manual_score, grade.extra_credit, joined=grade
        ):
            submissions[student].cells[cell_names[cell_id]] = CellScore(auto, manual, extra or 0.0)
        written = rows(comment.cell_id, comment.manual_comment, joined=comment)
        for student, cell_id, text in written.filter(comment.manual_comment != ""):
            submissions[student].comments[cell_names[cell_id]] = text
    return Scores(students_of(course), due, possible, submissions)


def notebook_order(course: Course, name: str, scores: Scores) -> list[str]:
    """Return the graded notebooks: the exercises as assigned, then nbgrader's own."""
    ours = [] if course.is_nbgraders(name) else course.assignment(name).exercise_ids
    return list(dict.fromkeys([*ours, *(notebook for notebook, _ in scores.possible)]))


def seconds_late(
    timestamp: datetime | None, due: datetime | None, extension: timedelta | None
) -> float:
    """Return how late a submission is, by nbgrader's rule."""
    if timestamp is None or due is None:
        return 0.0
    return max(0.0, (timestamp - due - (extension or timedelta())).total_seconds())
