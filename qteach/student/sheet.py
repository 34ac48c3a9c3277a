"""The object through which a notebook shows numbers and checks answers."""

import math
from typing import Any

from qteach.marking.display import show_value
from qteach.marking.marker import Outcome
from qteach.marking.plain import Plain, capture
from qteach.student import kernel
from qteach.student.paper import Paper


class Sheet:
    """One exercise, open in one notebook."""

    def __init__(self, paper: Paper) -> None:
        self._paper = paper
        self._answers: dict[str, Plain] = {}
        print(paper.obstacle or paper.warning or paper.heading)
        for label in paper.outline.labels:
            value = show_value(paper.variant.givens[label.name], label.unit)
            print(f"  {label.name} = {value}: {label.description}")

    def given(self, name: str) -> Any:
        """Return one of the student's numbers."""
        return self._paper.variant.givens.get(name, math.nan)

    def check(self, step: str) -> None:
        """Say how the variable named `step` was read, and whether it is right."""
        if kernel.nbgrader_task() == "autograde":
            return
        for question in self._paper.outline.questions:
            if question.name == step:
                probes = self._paper.variant.keys[step].probes
                self._answers[step] = capture(kernel.namespace().get(step), question.kind, probes)
        self._tell(step)

    def summary(self) -> None:
        """Say where every step stands."""
        for question in self._paper.outline.questions:
            self._tell(question.name)

    def _tell(self, step: str) -> None:
        mark = self._paper.mark(self._answers).get(step)
        if mark and mark.outcome is Outcome.BLANK:
            print(f"{step}: not answered yet.")
        elif mark is None or self._paper.obstacle:
            print(self._paper.obstacle)
        else:
            print(f"{step}: {mark.summary} {self._paper.warning}".strip())
