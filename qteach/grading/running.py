"""Running a repaired notebook, and reading what came back as answers and outputs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qteach.exercise.definition import Exercise
from qteach.exercise.variant import Variant
from qteach.grading.sandbox import limits
from qteach.grading.sandbox.runner import Action, Reply, Runner
from qteach.marking.display import shorten
from qteach.marking.plain import Plain, problem
from qteach.notebooks.repair import Slot
from qteach.notebooks.template import Role, is_placeholder

_PNG = re.compile(r"iVBORw0KGgo[A-Za-z0-9+/]*=*")


@dataclass(frozen=True)
class Output:
    printed: str
    figures: list[str]
    failure: str


@dataclass
class Run:
    """`accidents` are what the instructor should hear of: a limit was hit, or Python died."""

    answers: dict[str, Plain] = field(default_factory=dict)
    outputs: dict[Slot, Output] = field(default_factory=dict)
    accidents: list[str] = field(default_factory=list)


def run_notebook(
    runner: Runner,
    slots: Sequence[Slot],
    exercise: Exercise,
    variant: Variant,
    student_id: str,
    files: Mapping[str, bytes],
) -> Run:
    """Run the student's cells on their own numbers, reading each answer at its check."""
    kinds = {step.name: step.question.kind for step in exercise.steps}
    actions: dict[Slot, Action] = {}
    for slot in slots:
        if slot.part and slot.role is Role.CHECK:
            step = slot.part.step
            actions[slot] = {"read": step, "kind": kinds[step], "at": variant.keys[step].probes}
        elif slot.role is Role.SETUP:
            actions[slot] = {}
        elif not slot.steps and is_placeholder(slot.source):
            continue  # a stray `x = ...` would wipe out an answer given in another cell
        elif slot.is_own_code or (slot.role is Role.FIXED and slot.kind == "code"):
            actions[slot] = {"code": slot.source, "steps": slot.steps}
    givens = {**variant.givens, "student_id": student_id}
    replies = runner.run(list(actions.values()), givens, files)

    run = Run()
    lost: dict[str, str] = {}
    for (slot, action), reply in zip(actions.items(), replies, strict=True):
        stopped = shorten(_text(reply, "stopped"), 400)
        failure = stopped or shorten(_text(reply, "error"), 400)
        steps = [action["read"]] if "read" in action else slot.steps
        if stopped or (steps and failure.startswith("Python cannot read")):
            where = f"step {', '.join(steps)} is lost" if steps else "an added cell was stopped"
            run.accidents.append(f"{where}. {failure}".rstrip("."))
        if "read" in action:
            answer = reply.get("answer")
            cause = lost.get(action["read"]) or failure
            if cause or not isinstance(answer, dict):
                answer = problem(cause or "The answer is not plain data.")
            run.answers[action["read"]] = answer
            continue
        figures = [f for f in _list(reply, "figures") if isinstance(f, str) and _PNG.fullmatch(f)]
        run.outputs[slot] = Output(_text(reply, "printed"), figures[: limits.KEPT_FIGURES], failure)
        for step in steps:
            lost[step] = failure if stopped or step in _list(reply, "unset") else ""
    return run


def _text(reply: Reply, name: str) -> str:
    value = reply.get(name)
    kept = value[: 2 * limits.KEPT_OUTPUT] if isinstance(value, str) else ""
    return kept.encode(errors="replace").decode()


def _list(reply: Reply, name: str) -> list[Any]:
    value = reply.get(name)
    return value if isinstance(value, list) else []
