"""A step's working, as code for a notebook and as a calculation in a student's own numbers."""

import ast
import textwrap
from collections.abc import Mapping
from typing import Any

from qteach.exercise.parts import Step
from qteach.marking.display import show_value


def solution_code(step: Step) -> str:
    """Return Python that answers the step from the givens and the earlier steps."""
    working, question = step.working, step.question
    imports = ["import numpy as np"] if "np" in working.tools else []
    if from_math := [tool for tool in working.tools if tool != "np"]:
        imports.append(f"from math import {', '.join(from_math)}")
    lines = working.source.splitlines()
    lead = "return " if question.kind == "function" else f"{question.name} = "
    lines[working.result_line - 1] = lead + lines[working.result_line - 1]
    code = "\n".join(lines)
    if question.kind == "function":
        code = f"def {question.name}({question.argument}):\n{textwrap.indent(code, '    ')}"
    return "\n".join([*imports, code])


def calculation(step: Step, known: Mapping[str, Any]) -> str:
    """Return the working, then the same with the `known` numbers put in, then its result."""
    question = step.question
    # A function's argument may share its name with a later step.
    inputs = (name for name in step.working.inputs if name != question.argument)
    numbers = {name: known[name] for name in inputs if isinstance(known[name], int | float)}
    lines = [line for line in solution_code(step).splitlines() if not _is_added_import(line)]
    if question.kind == "function":
        return "\n".join([*lines, *_where(numbers)])
    result = show_value(known[question.name], question.unit, digits=6)
    if step.working.result_line > 1 or len(lines) > 1:
        return "\n".join([*lines, *_where(numbers), f"# so {question.name} = {result}"])
    indent = " " * len(question.name)
    if numbers:
        lines.append(f"{indent} = {_with_numbers(step.working.source, numbers)}")
    return "\n".join([*lines, f"{indent} = {result}"])


def _is_added_import(line: str) -> bool:
    return line.startswith(("from math import", "import numpy as np"))


def _where(numbers: Mapping[str, float]) -> list[str]:
    listed = ", ".join(f"{name} = {show_value(v, digits=6)}" for name, v in numbers.items())
    return [f"# with {listed}"] if numbers else []


def _with_numbers(source: str, numbers: Mapping[str, float]) -> str:
    line = source.encode()  # the tree counts columns in bytes
    names = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Name) and n.id in numbers]
    for name in sorted(names, key=lambda node: -node.col_offset):
        text = show_value(numbers[name.id], digits=6)
        text = f"({text})" if text.startswith("-") else text
        line = line[: name.col_offset] + text.encode() + line[name.end_col_offset :]
    return line.decode()
