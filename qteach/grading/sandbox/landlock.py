"""Linux's Landlock, by which a process gives up its own access to files. See landlock(7)."""

import ctypes
import os
import struct
import sys
from collections.abc import Iterable
from functools import cache
from stat import S_ISDIR

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446  # the same on every architecture
_PATH_BENEATH = 1
_WRITE_FILE, _READ_FILE, _READ_FOLDER, _TRUNCATE = 1 << 1, 1 << 2, 1 << 3, 1 << 14
_FILE_RIGHTS = _WRITE_FILE | _READ_FILE | _TRUNCATE
_TCP, _SIGNALS_AND_ABSTRACT_SOCKETS = 0b11, 0b11


@cache
def libc() -> ctypes.CDLL:
    return ctypes.CDLL(None, use_errno=True)


def call(function: str, *arguments: int | bytes | None) -> int:
    """Call the C library, raising its error."""
    passed = (ctypes.c_long(a) if isinstance(a, int) else a for a in arguments)
    result: int = getattr(libc(), function)(*passed)
    if result < 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")
    return result


@cache
def version() -> int:
    """Return the kernel's Landlock version, or 0 if it has none."""
    try:
        return call("syscall", _CREATE_RULESET, None, 0, 1) if sys.platform == "linux" else 0
    except OSError:
        return 0


def restrict(readable: Iterable[str], writable: Iterable[str]) -> None:
    """Keep this process from every other path, for good."""
    every_right = (1 << {1: 13, 2: 14, 3: 15, 4: 15}.get(version(), 16)) - 1
    handled = struct.pack(
        "QQQ",
        every_right,
        _TCP if version() >= 4 else 0,
        _SIGNALS_AND_ABSTRACT_SOCKETS if version() >= 6 else 0,
    )
    ruleset = call("syscall", _CREATE_RULESET, handled, len(handled), 0)
    for paths, rights in ((readable, _READ_FILE | _READ_FOLDER), (writable, every_right)):
        for path in paths:
            try:
                handle = os.open(path, os.O_PATH)
            except OSError:
                continue
            allowed = rights if S_ISDIR(os.fstat(handle).st_mode) else rights & _FILE_RIGHTS
            rule = struct.pack("=Qi", allowed, handle)
            call("syscall", _ADD_RULE, ruleset, _PATH_BENEATH, rule, 0)
            os.close(handle)
    call("syscall", _RESTRICT_SELF, ruleset, 0)
    os.close(ruleset)
