"""Which names can be folders, on any system and under nbgrader's patterns."""

import re

MAX_LENGTH = 100
_FORBIDDEN = re.compile(r'[/\\:*?"<>|\[\]]')
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?$", re.IGNORECASE)


def folder_name_fault(name: str) -> str:
    """Return why `name` cannot be a folder's name, or "" if it can."""
    if not name.strip():
        return "it is empty"
    if found := _FORBIDDEN.search(name):
        return f"it holds {found[0]!r}"
    if not name.isprintable():
        return "it holds a control character"
    if name != name.strip(". "):
        return "it starts or ends with a dot or a space"
    if _WINDOWS_DEVICES.match(name):
        return "Windows reserves it"
    if len(name.encode()) > MAX_LENGTH:
        return f"it is longer than {MAX_LENGTH} bytes"
    return ""
