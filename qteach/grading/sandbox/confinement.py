"""What a notebook's process may touch, and which of those bounds this system can enforce."""

import contextlib
import os
import signal
import struct
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from qteach.grading.sandbox import landlock, limits, seccomp

_SYSTEM = ("/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/share", "/lib", "/lib64", "/nix/store")
_DETAILS = (
    "/etc/ld.so.cache",
    "/etc/localtime",
    "/etc/mime.types",
    "/dev/urandom",
    "/proc/cpuinfo",
)
_PARENT_DEATH_SIGNAL, _NO_NEW_PRIVILEGES, _CAPABILITY_VERSION = 1, 38, 0x20080522


def missing_protections() -> list[str]:
    """Return what student code can do on this system, each completing "student code can …"."""
    missing = []
    if not landlock.version():
        missing.append("read and change your files, the course included")
    if not seccomp.is_available():
        missing += ["use the network", "leave a process behind"]
    if sys.platform != "linux":
        missing.append("use any amount of memory")
    return missing


def library_paths() -> list[str]:
    """Return where Python finds libraries. The working folder is left out: it is the course."""
    package_home = Path(__file__).parents[3]
    paths = [Path(entry).resolve() for entry in sys.path if entry]
    return [str(p) for p in dict.fromkeys([*(p for p in paths if p != Path.cwd()), package_home])]


def readable_paths(private: Sequence[Path]) -> list[str]:
    """Return the libraries' folders, cut around any `private` path that lies inside one."""
    package = Path(__file__).parents[2]
    # Of qteach's own checkout only the package is needed, and courses may lie beside it.
    checkout = str(package.parent) if (package.parent / "pyproject.toml").exists() else ""
    roots = [*_SYSTEM, *_DETAILS, str(package), *(p for p in library_paths() if p != checkout)]
    roots += [f"{prefix}/lib" for prefix in (sys.prefix, sys.base_prefix)]
    hidden = [path.resolve() for path in (*private, Path.home())]
    found = {path for root in roots for path in _around(Path(root).resolve(), hidden)}
    return sorted(str(path) for path in found if not found.intersection(path.parents))


def _around(root: Path, hidden: Sequence[Path]) -> Iterator[Path]:
    if root in hidden or not root.exists():
        return
    if not any(path.is_relative_to(root) for path in hidden):
        yield root
        return
    for entry in root.iterdir():
        if not entry.is_symlink():
            yield from _around(entry, hidden)


def confine(readable: Sequence[str], scratch: str) -> None:
    """Bind this process. A protection that the system offers and that fails is an error."""
    if sys.platform == "win32":
        return
    import resource

    def cap(which: int, value: int) -> None:
        hard = resource.getrlimit(which)[1]
        value = value if hard == resource.RLIM_INFINITY else min(value, hard)
        resource.setrlimit(which, (value, value))

    cap(resource.RLIMIT_CORE, 0)
    cap(resource.RLIMIT_FSIZE, limits.FILE_SIZE)
    if sys.platform != "linux":
        return
    pages = int(Path("/proc/self/statm").read_bytes().split()[0])
    cap(resource.RLIMIT_AS, pages * resource.getpagesize() + limits.MEMORY)
    landlock.call("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    if os.geteuid() == 0:
        with contextlib.suppress(OSError):  # some containers have taken them already
            landlock.call("capset", struct.pack("Ii", _CAPABILITY_VERSION, 0), bytes(24))
    landlock.call("prctl", _PARENT_DEATH_SIGNAL, signal.SIGKILL, 0, 0, 0)
    if landlock.version():
        landlock.restrict(readable, [scratch, os.devnull])
    if seccomp.is_available():
        seccomp.restrict()
