"""The process in which one notebook runs.

It reads a job as one line of JSON. It writes a line when it is confined, and a line for each of
the job's actions. A dot before that line counts one finished statement of the cell.
"""

import json
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

from qteach.grading.sandbox import confinement, interpreter, limits
from qteach.marking.accidents import explain_error
from qteach.marking.plain import capture

_UNSET = object()


def serve(incoming: int, outgoing: int) -> NoReturn:
    """Do one job, then end without running any exit handler of the student's."""
    # Bound now, so that a cell that replaces these modules' functions breaks nothing.
    encode, write, leave = json.JSONEncoder().encode, os.write, os._exit

    def send(text: str) -> None:
        data = text.encode()
        while data:
            data = data[write(outgoing, data) :]

    try:
        with open(incoming, "rb", closefd=False) as stream:
            job = json.loads(stream.readline())
        try:
            _enter(job)
        except Exception as error:
            send(encode({"failure": str(error)}) + "\n")
            raise
        send("{}\n")
        for action in job["actions"]:
            send(encode(_perform(action, job["givens"], lambda: send("."))) + "\n")
    finally:
        leave(0)


def _enter(job: dict[str, Any]) -> None:
    scratch = job["scratch"]
    os.chdir(scratch)
    os.environ.update(dict.fromkeys(("HOME", "TMPDIR", "IPYTHONDIR", "MPLCONFIGDIR"), scratch))
    if tempfile := sys.modules.get("tempfile"):
        vars(tempfile)["tempdir"] = scratch
    sys.path.append(scratch)
    warnings.simplefilter("ignore")
    confinement.confine(job["readable"], scratch)
    interpreter.set_up(job["givens"])


def _perform(
    action: dict[str, Any], givens: dict[str, Any], after_statement: Callable[[], None]
) -> dict[str, Any]:
    variables = vars(interpreter.notebook)
    before = {step: variables.get(step, _UNSET) for step in action.get("steps", ())}
    sys.stdout = sys.stderr = printed = interpreter.Printed()
    reply: dict[str, Any] = {}
    try:
        if "read" in action:
            reply["answer"] = capture(variables.get(action["read"]), action["kind"], action["at"])
        elif "code" in action:
            interpreter.run(action["code"], action.get("stop_at"), after_statement)
        else:
            interpreter.set_up(givens)
    except interpreter.Stopped as error:
        reply["stopped"] = str(error)
    except MemoryError:
        reply["stopped"] = f"It needs more than {limits.MEMORY // 10**9} GB of memory."
    except SystemExit as error:
        reply["stopped"] = explain_error(error)
    except BaseException as error:
        reply["error"] = explain_error(error)
        # An answer that was set before the error stands, as it does in the panel.
        now = {step: variables.get(step, _UNSET) for step in before}
        reply["unset"] = [s for s, value in now.items() if value is before[s] or value is ...]
    reply["missing"] = interpreter.missing_modules[:20]
    return {**reply, "printed": printed.text, "figures": interpreter.take_figures()}


def main() -> NoReturn:
    """Serve on standard input and output, where there is no fork."""
    incoming, outgoing = os.dup(0), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1, 2):
        os.dup2(nowhere, standard)
    interpreter.prepare()
    serve(incoming, outgoing)
