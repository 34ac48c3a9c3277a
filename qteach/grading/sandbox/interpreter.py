"""Running cells as a notebook would. IPython is loaded only for a cell that needs it."""

import ast
import base64
import builtins
import io
import sys
import types
from collections.abc import Callable
from functools import cache
from inspect import CO_COROUTINE
from typing import Any

from qteach.grading.sandbox import limits

_MAGICS_NOT_RUN = ("matplotlib", "pip", "conda", "mamba", "uv", "load_ext", "autoreload", "config")
_AWAIT = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT

notebook = types.ModuleType("__main__")
missing_modules: list[str] = []


class Stopped(BaseException):
    """A cell did what no graded cell may. `except Exception` does not catch it."""


class Printed(io.TextIOBase):
    """One cell's output."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.text = ""
        self._length = 0

    def write(self, text: str) -> int:
        if self._length <= limits.KEPT_OUTPUT:
            self.text += text[: limits.KEPT_OUTPUT - self._length]
            if self._length + len(text) > limits.KEPT_OUTPUT:
                self.text += "\n[the rest is left out]\n"
        self._length += len(text)
        if self._length > limits.OUTPUT:
            raise Stopped(f"It printed more than {limits.OUTPUT:,} characters.")
        return len(text)


class _QuietSheet:
    """Stands in for the check panel, which has nothing to check against here."""

    def __init__(self, givens: dict[str, Any]) -> None:
        self.given = givens.get

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *arguments, **options: None


def prepare() -> None:
    """Give this process the names that a kernel has."""

    def refuse_input(prompt: object = "") -> str:
        raise Stopped("It calls input(), and nobody is there to type.")

    def display(*objects: object, **options: object) -> None:
        print(*map(repr, objects), sep="\n")

    sys.modules["__main__"] = notebook
    vars(builtins).update(input=refuse_input, display=display, get_ipython=shell)


def set_up(givens: dict[str, Any]) -> None:
    """Do what the set-up cell does."""
    import qteach

    sheet = _QuietSheet(givens)
    vars(qteach)["open_sheet"] = lambda *arguments, **options: sheet
    vars(notebook).update(givens, qteach=qteach, sheet=sheet)


@cache
def shell() -> Any:
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    kept = dict(vars(notebook))
    config = Config({"HistoryManager": {"enabled": False}})
    made: Any = InteractiveShell.instance(user_module=notebook, config=config)
    vars(notebook).update(kept, exit=sys.exit, quit=sys.exit)
    made.system = lambda command: print(f"[not run while grading: {command}]")
    made.getoutput = lambda command, **options: []
    made.enable_pylab = _import_pylab
    run_magic = made.run_line_magic
    # The depth tells a magic which frame holds the notebook's variables.
    made.run_line_magic = lambda name, line, _stack_depth=1: (
        None if name in _MAGICS_NOT_RUN else run_magic(name, line, _stack_depth + 1)
    )
    return made


def _import_pylab(*arguments: object, **options: object) -> tuple[None, str, list[str]]:
    exec("import numpy, matplotlib\nfrom numpy import *\nfrom pylab import *", vars(notebook))
    return None, "agg", []


def run(code: str, stop_at: int | None, after_statement: Callable[[], None]) -> None:
    """Run a cell's statements, or the first `stop_at` of them, and print its result."""
    try:
        tree = ast.parse(code, "<cell>")
    except SyntaxError:
        tree = ast.parse(shell().transform_cell(code), "<cell>")
    statements = tree.body[:stop_at]
    for number, statement in enumerate(statements, 1):
        if isinstance(statement, ast.Expr) and statement is tree.body[-1]:
            compiled = compile(ast.Expression(statement.value), "<cell>", "eval", _AWAIT)
        else:
            compiled = compile(ast.Module([statement], []), "<cell>", "exec", _AWAIT)
        try:
            result = eval(compiled, vars(notebook))
        except ModuleNotFoundError as error:
            # The student's computer may have it, and the answer may not need it.
            if not isinstance(statement, ast.Import | ast.ImportFrom):
                raise
            result = None
            missing_modules.append(str(error.name))
        if compiled.co_flags & CO_COROUTINE:
            import asyncio

            result = asyncio.run(result)
        if number < len(statements):
            after_statement()
        elif result is not None and not code.rstrip().endswith(";"):
            variables = vars(notebook)
            variables.update(_=result, __=variables.get("_"), ___=variables.get("__"))
            print(repr(result))


def take_figures() -> list[str]:
    """Return the open figures as base64 PNG, and close them."""
    pyplot: Any = sys.modules.get("matplotlib.pyplot")
    figures = []
    try:
        for number in pyplot.get_fignums()[: limits.KEPT_FIGURES] if pyplot else ():
            picture = io.BytesIO()
            pyplot.figure(number).savefig(picture, format="png", dpi=60)
            if picture.tell() < limits.MESSAGE // (2 * limits.KEPT_FIGURES):
                figures.append(base64.b64encode(picture.getvalue()).decode())
    except Exception:
        pass  # a picture that cannot be drawn costs no marks
    if pyplot:
        pyplot.close("all")
    return figures
