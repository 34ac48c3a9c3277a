"""Sorting a zip or folder into students' attempts, before any of it is read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo

from qteach.course.roster import Student
from qteach.course.submission import TIMESTAMP_FILE, read_time
from qteach.course.transfers import blackboard_receipts
from qteach.course.transfers.attempts import FOLDER_CLOCK, ZIP_CLOCK, Attempt
from qteach.course.transfers.upload_names import Label, Labeller
from qteach.course.transfers.uploads import Upload, content_of

UTC_CLOCK = "utc"
_MAX_RECEIPT = 1_000_000


@dataclass
class Delivery:
    """One attempt as it arrives, with the name that the student gave each file."""

    attempt: Attempt
    files: list[tuple[str, Upload]]
    notes: list[str] = field(default_factory=list)


@dataclass
class Post:
    """`strays` are the files that are nobody's, each with the cause."""

    deliveries: dict[str, list[Delivery]] = field(default_factory=lambda: defaultdict(list))
    strays: list[tuple[Upload, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def sort_uploads(
    uploads: Sequence[Upload],
    students: Sequence[Student],
    name: str,
    other_assignments: Sequence[str] = (),
    zone: tzinfo | None = None,
) -> Post:
    post = Post()
    labeller = Labeller(students, uploads)
    groups: dict[tuple[str, str, str], list[tuple[Label, Upload]]] = defaultdict(list)
    passed_over = set()
    for upload in uploads:
        label = labeller.label(upload)
        top, _, inside = label.file.partition("/")
        if not label.student:
            post.strays.append((upload, label.cause))
        elif label.source == "plain" and inside and top in other_assignments:
            passed_over.add(top)
        else:
            if label.source == "plain" and inside and top == name:
                label = replace(label, file=inside)
            groups[label.student, label.source, label.order].append((label, upload))
    for (student, _, _), group in sorted(groups.items()):
        files = [(label.file, upload) for label, upload in group]
        doubts = sorted({label.doubt for label, _ in group if label.doubt})
        post.deliveries[student].append(Delivery(_attempt(group[0][0], files, zone), files, doubts))
    if passed_over:
        post.remarks.append(f"Folders for {', '.join(sorted(passed_over))} were left alone.")
    return post


def timestamp_text(time: datetime) -> str:
    return f"{time.isoformat(' ', 'microseconds')} UTC"


def _attempt(label: Label, files: list[tuple[str, Upload]], zone: tzinfo | None) -> Attempt:
    def small(name: str) -> bytes:
        return next((content_of(u, _MAX_RECEIPT)[0] for n, u in files if n == name), b"")

    if label.source == "canvas":
        return Attempt("canvas", label.order, late=label.late)
    if label.source == "blackboard":
        receipt = small(blackboard_receipts.FILE_NAME)
        time = blackboard_receipts.submitted_at(label.order, receipt, zone)
        return Attempt("blackboard", label.order, timestamp_text(time) if time else "")
    # A student can upload a timestamp.txt to an LMS, but a plain folder is the instructor's.
    if label.source == "plain" and (time := read_time(small(TIMESTAMP_FILE))):
        return Attempt(UTC_CLOCK, timestamp_text(time), has_receipts=True)
    newest = max((upload.modified for _, upload in files if upload.modified), default=datetime.min)
    return Attempt(FOLDER_CLOCK if files[0][1].path else ZIP_CLOCK, newest.isoformat())
