"""An exercise's picture, recorded as plain data so that it can be released without its code."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from qteach.exercise.rule import ExerciseError, Rule

# Calls on a Matplotlib Axes: [method, arguments, keyword arguments].
Strokes = list[list[Any]]

_MAX_FRAMES = 36
_MAX_POSITIONS = 6


class Sketch:
    """Stands in for a Matplotlib Axes, and notes each call made on it."""

    def __init__(self) -> None:
        self.strokes: Strokes = []

    def __getattr__(self, method: str) -> Callable[..., None]:
        return lambda *args, **kwargs: self.strokes.append([method, args, kwargs])


@dataclass(frozen=True)
class Picture:
    """A drawing over the givens, and the values that its sliders can take."""

    caption: str
    sliders: Mapping[str, Sequence[Any]]
    draw: Rule

    def strokes(self, values: Mapping[str, Any]) -> Strokes:
        """Draw for these givens and slider positions. Numbers that have no picture raise."""
        sketch = Sketch()
        self.draw({**values, "ax": sketch})
        recorded = json.dumps(sketch.strokes, default=_as_list)
        return list(json.loads(recorded, parse_float=lambda text: float(f"{float(text):.5g}")))

    def start(self, givens: Mapping[str, Any]) -> dict[str, Any]:
        """Return where each slider starts: at its given, or else in the middle."""
        return {n: givens.get(n, values[len(values) // 2]) for n, values in self.sliders.items()}

    def album(self, givens: Mapping[str, Any]) -> "Album":
        """Draw a few positions of each slider ahead of time, leaving out the titles."""
        most = min(_MAX_POSITIONS, int(_MAX_FRAMES ** (1 / max(1, len(self.sliders))) + 1e-9))
        sliders = {name: _thinned(values, most) for name, values in self.sliders.items()}
        frames = []
        for position in product(*sliders.values()):
            try:
                strokes = self.strokes({**givens, **dict(zip(sliders, position, strict=True))})
            except (ValueError, ArithmeticError):
                continue  # an unstable corner of the sliders' range
            frames.append([list(position), [s for s in strokes if s[0] != "set_title"]])
        return Album(self.caption, sliders, frames)


@dataclass(frozen=True)
class Album:
    """Frames drawn for other numbers than any student's: [slider positions, strokes]."""

    caption: str
    sliders: dict[str, list[Any]]
    frames: list[list[Any]]

    def strokes(self, values: Mapping[str, Any]) -> Strokes:
        position = [values[name] for name in self.sliders]
        for drawn_at, strokes in self.frames:
            if drawn_at == position:
                return list(strokes)
        raise ValueError("With these numbers the queue has no steady state.")


def replay(strokes: Strokes, ax: Any) -> None:
    """Draw on a real Axes."""
    for method, args, kwargs in strokes:
        getattr(ax, method)(*args, **kwargs)


def _thinned(values: Sequence[Any], most: int) -> list[Any]:
    if len(values) <= most:
        return list(values)
    return [values[round(i * (len(values) - 1) / max(1, most - 1))] for i in range(most)]


def _as_list(value: Any) -> Any:
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise ExerciseError(f"A picture can pass only numbers, text and lists to ax, not {value!r}.")
