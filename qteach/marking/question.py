"""What the marker knows about a step: plain data, with no working in it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from qteach.marking.tolerance import Tolerance

Kind = Literal["number", "integer", "choice", "vector", "matrix", "function"]

# A function's value is the list of its results at the probes.
Value = float | int | str | list[float] | list[list[float]]


@dataclass(frozen=True)
class Question:
    """The part of a step that is the same for every student."""

    name: str
    kind: Kind
    prompt: str = ""
    unit: str = ""
    points: float = 1
    tolerance: Tolerance = field(default_factory=Tolerance)
    options: tuple[str, ...] = ()
    argument: str = ""
    hints: tuple[str, ...] = ()
    advice: Mapping[str, str] = field(default_factory=dict)  # mistake name -> its sentence

    @property
    def form(self) -> str:
        """How to write the answer, in Markdown: its unit, digits or choices."""
        if self.kind == "choice":
            return "Answer with one of: " + ", ".join(f'`"{o}"`' for o in self.options) + "."
        sentences = {
            "integer": ["Answer with a whole number."],
            "vector": ["Answer with a list, such as `[a, b, …]`."],
            "matrix": ["Answer with a list of rows, such as `[[a, b, …], [c, d, …], …]`."],
        }.get(self.kind, [])
        if self.unit and self.kind != "integer":
            sentences.append(f"Unit: `{self.unit}`.")
        needs_digits = self.tolerance.absolute is not None or self.tolerance.digits > 3
        if needs_digits and self.kind != "integer":
            sentences.append(f"**Give at least {self.tolerance.precision}.**")
        return " ".join(sentences)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Question":
        rebuilt = {
            "tolerance": Tolerance(**stored["tolerance"]),
            "options": tuple(stored["options"]),
            "hints": tuple(stored["hints"]),
        }
        return cls(**{**stored, **rebuilt})


@dataclass(frozen=True)
class Key:
    """The part of a step that follows from one student's numbers.

    An exam's key has no reference: an answer can be read against it, but not judged.
    """

    reference: Value | None = None
    mistakes: Mapping[str, Value] = field(default_factory=dict)
    probes: list[float] = field(default_factory=list)
    shape: list[int] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if part not in (None, {}, [])}

    def without_answers(self) -> "Key":
        return Key(probes=self.probes, shape=self.shape)
