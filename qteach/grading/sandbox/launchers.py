"""Starting a notebook's process: by forking a warm one or, without fork, from cold."""

import contextlib
import os
import queue
import re
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from qteach.grading.sandbox.confinement import library_paths

# Returns the next bytes, b"" once the process has ended, or None if the time ran out.
Receive = Callable[[float], bytes | None]

# Each library makes a fork slower, so notebooks that need none of these get a leaner process.
_HEAVY = {
    "IPython": r"(?m)^[ \t]*[%!?]|= *[%!]|\?$|IPython|get_ipython|^pip ",
    "matplotlib.pyplot": r"matplotlib|pylab",
    "scipy.stats scipy.optimize scipy.linalg scipy.special": r"scipy",
    "qteach.models qteach.simulation": r"qteach\.(?!open_sheet)|from qteach",
    **{library: library for library in ("pandas", "sympy", "mpmath", "pint")},
}
_LIGHT = "numpy numpy.linalg numpy.random math fractions statistics"
_CHUNK = 1 << 16
_NEEDED_TO_START = ("SYSTEMROOT", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME")


def can_fork() -> bool:
    return hasattr(os, "fork") and not os.environ.get("QTEACH_NO_FORK")


class Launcher:
    """Runs one process at a time.

    `home` is a temporary folder that it may remove. Libraries keep their settings in `libraries`.
    """

    def __init__(self, home: Path, libraries: Path) -> None:
        self._home = home
        self._libraries = libraries
        self._servers: dict[bool, tuple[subprocess.Popen[bytes], socket.socket]] = {}

    def launch(self, job: bytes, code: str) -> contextlib.AbstractContextManager[Receive]:
        """Start a process on `job`, and end it on leaving. `code` hints at what to load first."""
        return self._fork(job, code) if can_fork() else self._spawn(job)

    def warm_up(self) -> None:
        if can_fork():
            self._control(is_heavy=False)

    def close(self) -> None:
        for process, control in self._servers.values():
            control.close()
            process.kill()
            process.wait()
        self._servers.clear()

    def _start(self, module: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
        home = str(self._home)
        variables = {
            **{name: os.environ[name] for name in _NEEDED_TO_START if name in os.environ},
            **dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR"), home),
            **dict.fromkeys(("IPYTHONDIR", "MPLCONFIGDIR"), str(self._libraries)),
            **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
            **{"MPLBACKEND": "agg", "PYTHONHASHSEED": "0", "PYTHONUTF8": "1"},
            "PYTHONPATH": os.pathsep.join(library_paths()),
        }
        start = f"from {__package__}.{module} import main; main()"
        return subprocess.Popen(
            [sys.executable, "-P", "-c", start, *arguments],
            env=variables,
            cwd=home,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            **options,
        )

    def _control(self, is_heavy: bool) -> socket.socket:
        if is_heavy not in self._servers:
            ours, theirs = socket.socketpair()
            with theirs:
                process = self._start(
                    "forkserver",
                    str(theirs.fileno()),
                    pass_fds=[theirs.fileno()],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                )
            self._servers[is_heavy] = process, ours
        return self._servers[is_heavy][1]

    @contextlib.contextmanager
    def _fork(self, job: bytes, code: str) -> Iterator[Receive]:
        heavy = [names for names, sign in _HEAVY.items() if re.search(sign, code)]
        control = self._control(bool(heavy))
        ours, theirs = socket.socketpair()

        def receive(seconds: float) -> bytes | None:
            ours.settimeout(seconds)
            try:
                return ours.recv(_CHUNK)
            except TimeoutError:
                return None
            except ConnectionError:
                return b""

        with ours:
            with theirs:
                socket.send_fds(control, [" ".join([_LIGHT, *heavy]).encode()], [theirs.fileno()])
            try:
                ours.sendall(job)
                yield receive
            finally:
                control.sendall(b"!")
                # The child died with its server, which must not be taken for the student's fault.
                if not control.recv(1):
                    raise ConnectionError

    @contextlib.contextmanager
    def _spawn(self, job: bytes) -> Iterator[Receive]:
        chunks: queue.Queue[bytes] = queue.Queue(100)

        def pump(stream: IO[bytes]) -> None:  # Windows cannot wait on a pipe with a time limit
            while chunk := stream.read(_CHUNK):
                chunks.put(chunk)
            chunks.put(b"")

        def receive(seconds: float) -> bytes | None:
            try:
                return chunks.get(timeout=seconds)
            except queue.Empty:
                return None

        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with self._start("child", **pipes) as process:
            assert process.stdin is not None
            reader = threading.Thread(target=pump, args=[process.stdout], daemon=True)
            reader.start()
            try:
                while job:
                    job = job[process.stdin.write(job) :]
                yield receive
            finally:
                if sys.platform != "win32":
                    with contextlib.suppress(OSError):
                        os.killpg(process.pid, signal.SIGKILL)
                process.kill()
                for _ in range(200):  # let the reader reach the end
                    if not reader.is_alive():
                        break
                    receive(0.01)
