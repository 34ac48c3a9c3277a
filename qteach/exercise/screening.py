"""Throwing away the draws on which a fair mark could not be given."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any

from qteach.exercise.definition import Exercise
from qteach.exercise.parts import Step
from qteach.exercise.solving import right_answers
from qteach.exercise.variant import Variant
from qteach.marking.question import Key, Value


def flaws(exercise: Exercise, variant: Variant) -> Iterator[str]:
    """Yield what makes a variant unfair, without its numbers, so that reasons can be counted."""
    for step in exercise.steps:
        yield from _confusions(step, variant.keys[step.name])
    known = right_answers(exercise, variant)
    for step in exercise.steps:
        if _is_on_knife_edge(step, variant.keys[step.name], known):
            yield f"the answer to {step.name!r} sits on a knife edge"
    yield from _rounding_losses(exercise, variant)


def _confusions(step: Step, key: Key) -> Iterator[str]:
    tolerance = step.question.tolerance
    for name, value in key.mistakes.items():
        # A student writes the mistaken value rounded, which may bring it closer.
        if any(tolerance.accepts(v, key.reference) for v in (value, _written(step, value))):
            yield f"the mistake {name!r} of {step.name!r} lands inside the tolerance"
    for (first, earlier), (second, later) in combinations(key.mistakes.items(), 2):
        if earlier == 0:  # zero is matched exactly
            is_confused = later == 0
        else:
            is_confused = any(tolerance.accepts(v, earlier) for v in (later, _written(step, later)))
        if is_confused:
            yield f"the mistakes {first!r} and {second!r} of {step.name!r} give the same value"


def _written(step: Step, value: Value | None) -> Any:
    if step.question.kind in ("integer", "choice", "function"):
        return value
    return step.question.tolerance.rounded(value)


def _worked(step: Step, key: Key, known: Mapping[str, Any]) -> Value | None:
    try:
        return step.evaluate(step.working, known, key.probes)
    except Exception:
        return None


def _is_on_knife_edge(step: Step, key: Key, known: Mapping[str, Any]) -> bool:
    if step.question.kind not in ("integer", "choice") or not step.margin:
        return False
    return any(
        _worked(step, key, {**known, name: _scaled(known[name], factor)}) != key.reference
        for name in step.working.inputs
        if isinstance(known[name], float) or callable(known[name])
        for factor in (1 - step.margin, 1 + step.margin)
    )


def _scaled(value: float | Callable[[float], float], factor: float) -> Any:
    if callable(value):
        return lambda point: value(point) * factor
    return value * factor


def _rounding_losses(exercise: Exercise, variant: Variant) -> Iterator[str]:
    """Follow a student who rounds every step and carries on from the rounded value."""
    known = dict(variant.givens)
    for step in exercise.steps:
        key = variant.keys[step.name]
        written = _written(step, _worked(step, key, known))
        if written is None or not step.question.tolerance.accepts(written, key.reference):
            yield f"rounding the earlier steps costs {step.name!r} its marks"
            return
        is_function = step.question.kind == "function"
        known[step.name] = step.as_function(step.working, known) if is_function else written
