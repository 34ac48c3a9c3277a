"""From a notebook's run to its marks, and to what the instructor should look at."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qteach.grading.running import Run
from qteach.marking.marker import Mark, Outcome
from qteach.marking.plain import Plain
from qteach.notebooks.slots import Repaired
from qteach.notebooks.template import Template, is_placeholder


@dataclass
class Judgement:
    marks: dict[str, Mark]
    problems: list[str]
    repairs: list[str]


def judge(
    template: Template,
    repaired: Repaired,
    run: Run,
    mark_all: Callable[[Mapping[str, Plain]], dict[str, Mark]],
) -> Judgement:
    """Mark the answers, counting a correction that was made below a step's check."""
    answers = dict(run.answers)
    found = Judgement(mark_all(answers), list(run.accidents), list(repaired.repairs))
    for step in (step for step in template.steps if step in run.later):
        corrected = {**answers, step: run.later[step]}
        if found.marks[step].credit == 1 or (marks := mark_all(corrected))[step].credit < 1:
            continue
        # The better of two guesses would be too kind to a choice or a whole number.
        if step in template.exact_steps and found.marks[step].outcome.is_attempt:
            found.problems.append(f"step {step} is wrong at its check, and right further down")
        elif _total(marks) >= _total(found.marks):  # later steps may follow from the first try
            answers, found.marks = corrected, marks
            found.repairs.append(f"took the corrected {step} from below its check")
    if any(mark.credit < 1 for mark in found.marks.values()):
        found.problems += [*repaired.doubts, *run.doubts]
        if not run.accidents:
            found.problems += _unread_work(repaired, found.marks)[:1]  # the rest often follow
    return found


def _total(marks: Mapping[str, Mark]) -> float:
    return sum(mark.credit for mark in marks.values())


def _unread_work(repaired: Repaired, marks: Mapping[str, Mark]) -> list[str]:
    """Name the steps that hold work and yet gave nothing to mark."""
    code = {step: slot.source for slot in repaired.slots for step in slot.steps}
    return [
        f"step {step} could not be read. {mark.message or f'Its cell does not set {step}'}".rstrip(
            "."
        )
        for step, mark in marks.items()
        if mark.outcome in (Outcome.UNREADABLE, Outcome.BLANK)
        and not is_placeholder(code.get(step, ""))
    ]
