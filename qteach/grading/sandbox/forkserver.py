"""A warm process that forks a child for each notebook.

Jobs go straight to the child, so no student's work or numbers are ever in the memory that the
next child inherits.
"""

import contextlib
import gc
import importlib
import os
import shutil
import signal
import socket
import sys

from qteach.grading.sandbox import child, interpreter, landlock, seccomp


def main() -> None:
    """For each request: load libraries, fork, and end the child when told to."""
    control = socket.socket(fileno=int(sys.argv[1]))
    interpreter.prepare()
    if landlock.version() and seccomp.is_available():
        seccomp.program()
    loaded: set[str] = set()
    with contextlib.suppress(ConnectionError):
        while True:
            request, channels, _, _ = socket.recv_fds(control, 1024, 1)
            if not channels:
                break
            for library in set(request.decode().split()) - loaded:
                loaded.add(library)
                _load(library)
            _run_child(control, channels[0])
    # The grader may have been killed, and then nobody else will tidy up.
    shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)
    os._exit(0)


def _load(library: str) -> None:
    with contextlib.suppress(Exception):  # the notebook will meet the same error itself
        if library == "IPython":
            interpreter.shell().transform_cell("%pwd")
        else:
            importlib.import_module(library)
    gc.freeze()  # or each child's first collection copies every page


def _run_child(control: socket.socket, channel: int) -> None:
    pid = os.fork()
    if pid == 0:
        control.close()
        os.setsid()
        child.serve(channel, channel)
    os.close(channel)
    try:
        control.recv(1)
    finally:
        for kill in (os.kill, os.killpg):
            with contextlib.suppress(OSError):
                kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
    control.sendall(b"!")
