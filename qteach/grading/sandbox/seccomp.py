"""A system-call filter for what Landlock leaves open: sockets, new processes and file modes."""

import ctypes
import errno
import platform
import struct
import sys
from functools import cache

from qteach.grading.sandbox import landlock

# Each table gives a call's number on (x86-64, ARM64), or None where there is no such call.
_Numbers = dict[str, tuple[int, int | None]]
_ARCHITECTURES = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}
_REFUSED: _Numbers = {
    **{"socket": (41, 198), "connect": (42, 203), "bind": (49, 200), "io_uring": (425, 425)},
    **{"fork": (57, None), "vfork": (58, None), "execve": (59, 221), "execveat": (322, 281)},
    **{"setsid": (112, 157), "setpgid": (109, 154), "prctl": (157, 167), "unshare": (272, 97)},
    **{"ptrace": (101, 117), "vm_read": (310, 270), "vm_write": (311, 271), "truncate": (76, 45)},
    **{"shmget": (29, 194), "msgget": (68, 186), "semget": (64, 190), "mq_open": (240, 180)},
    **{"add_key": (248, 217), "keyctl": (250, 219), "memfd_create": (319, 279)},
    **{"kill": (62, 129), "tkill": (200, 130), "tgkill": (234, 131), "pidfd_open": (434, 434)},
    **{"sigqueue": (129, 138), "tgsigqueue": (297, 240), "setpriority": (141, 140)},
}
# These seem to succeed, so that copying a file inside the scratch folder still works.
_IGNORED: _Numbers = {
    **{"chmod": (90, None), "fchmod": (91, 52), "fchmodat": (268, 53), "fchmodat2": (452, 452)},
    **{"chown": (92, None), "fchown": (93, 55), "lchown": (94, None), "fchownat": (260, 54)},
    **{"utime": (132, None), "utimes": (235, None), "futimesat": (261, None)},
    **{"utimensat": (280, 88), "setxattr": (188, 5), "lsetxattr": (189, 6), "fsetxattr": (190, 7)},
    **{"removexattr": (197, 14), "lremovexattr": (198, 15), "fremovexattr": (199, 16)},
}
_CLONE, _SOCKETPAIR, _PRLIMIT, _CLONE3 = (56, 220), (53, 199), (302, 261), 435
_NEWEST_KNOWN = 462
_CLONE_THREAD, _SOCK_STREAM = 0x10000, 1

_LOAD, _AND, _IF_EQUAL, _IF_ABOVE, _RETURN = 0x20, 0x54, 0x15, 0x25, 0x06
_ALLOW, _ERROR = 0x7FFF0000, 0x50000
_SET_SECCOMP, _FILTER_MODE = 22, 2


@cache
def is_available() -> bool:
    if sys.platform != "linux" or platform.machine() not in _ARCHITECTURES or sys.maxsize < 2**32:
        return False
    try:
        landlock.call("prctl", _SET_SECCOMP, _FILTER_MODE, None, 0, 0)
    except OSError as error:
        return error.errno == errno.EFAULT  # it got as far as reading the missing filter
    return False


@cache
def program() -> bytes:
    """Return the filter, in classic BPF."""
    column, architecture = _ARCHITECTURES[platform.machine()]
    refuse = (_RETURN, 0, 0, _ERROR | errno.EPERM)
    unknown = (_RETURN, 0, 0, _ERROR | errno.ENOSYS)
    allow = (_RETURN, 0, 0, _ALLOW)
    steps = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, architecture), refuse, (_LOAD, 0, 0, 0)]
    # clone3's flags cannot be inspected; told that it is missing, libc falls back on clone.
    steps += [(_IF_ABOVE, 0, 1, _NEWEST_KNOWN), unknown, (_IF_EQUAL, 0, 1, _CLONE3), unknown]
    for table, verdict in ((_REFUSED, refuse), (_IGNORED, (_RETURN, 0, 0, _ERROR))):
        for numbers in table.values():
            if (number := numbers[column]) is not None:
                steps += [(_IF_EQUAL, 0, 1, number), verdict]
    for pair, argument, mask, wanted in (
        (_CLONE, 0, _CLONE_THREAD, _CLONE_THREAD),  # threads, but no processes
        (_SOCKETPAIR, 1, 0xF, _SOCK_STREAM),  # asyncio's own pair, which can reach nobody
        (_PRLIMIT, 0, 0xFFFFFFFF, 0),  # its own limits, not the grader's
    ):
        steps += [(_IF_EQUAL, 0, 5, pair[column]), (_LOAD, 0, 0, 16 + 8 * argument)]
        steps += [(_AND, 0, 0, mask), (_IF_EQUAL, 0, 1, wanted), allow, refuse]
    return b"".join(struct.pack("HBBI", *step) for step in [*steps, allow])


def restrict() -> None:
    """Filter this process's calls, for good."""
    code = ctypes.create_string_buffer(program())
    described = struct.pack("HP", len(program()) // 8, ctypes.addressof(code))
    landlock.call("prctl", _SET_SECCOMP, _FILTER_MODE, described, 0, 0)
