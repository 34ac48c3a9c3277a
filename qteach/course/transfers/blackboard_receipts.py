"""The text file that Blackboard adds to each attempt, and the time of that attempt."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

from qteach.course.transfers.uploads import Upload, content_of

FILE_NAME = "blackboard-receipt.txt"
_MAX_BYTES = 1_000_000
# Hours east of UTC. CST and IST are left out: each is the name of several zones.
_ZONES = {
    **{"UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"AEST": 10, "AEDT": 11, "AWST": 8, "NZST": 12, "NZDT": 13, "SGT": 8, "HKT": 8, "JST": 9},
}


def username(receipt: Upload) -> str:
    """Return the username from the first line, "Name: First Last (username)"."""
    first_line = _lines(content_of(receipt, _MAX_BYTES)[0])[0]
    found = re.search(r"\(([^()]+)\)$", first_line)
    return found[1] if found else ""


def submitted_at(stamp: str, receipt: bytes, zone: tzinfo | None) -> datetime | None:
    """Return the time in a file's name as UTC, or None if its zone is not known."""
    # The student's own words come further down.
    dated = [line for line in _lines(receipt)[2:3] if re.search(r"\d:\d\d", line)]
    zone_name = dated[0].split()[-1] if dated else ""
    try:
        local = datetime.strptime(stamp, "%Y-%m-%d-%H-%M-%S")
        if zone:
            return local.replace(tzinfo=zone).astimezone(UTC).replace(tzinfo=None)
        if zone_name == local.astimezone().tzname():
            return local.astimezone(UTC).replace(tzinfo=None)
        return local - timedelta(hours=_ZONES[zone_name])
    except (KeyError, ValueError, OverflowError, OSError):
        return None


def _lines(receipt: bytes) -> list[str]:
    return [line.strip() for line in receipt[:2000].decode("utf-8-sig", "replace").split("\n")]
