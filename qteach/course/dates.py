"""Due dates."""

from datetime import UTC, datetime

from qteach.errors import QteachError


def parse_due(text: str) -> datetime:
    """Return a due date in UTC without a zone, as nbgrader stores it."""
    try:
        return datetime.fromisoformat(text).astimezone(UTC).replace(tzinfo=None)
    except ValueError:
        raise QteachError(f"{text!r} is not a date; write it as 2027-03-01 17:00.") from None
