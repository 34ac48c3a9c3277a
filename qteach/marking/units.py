"""Converting between units. Pint is slow to load, so it is asked only when two units differ."""

import math
import threading
from functools import cache
from typing import Any

from qteach.marking.errors import NotFinite, Unreadable
from qteach.marking.operations import TOO_LARGE, TOO_SMALL
from qteach.marking.spelling import quoted
from qteach.marking.unit_syntax import WrittenUnit, parse_unit
from qteach.marking.unit_words import could_be_count_noun, is_scale_word, misspelled_time, time_name

# Drops the last-bit noise of a conversion, so that 0.2 h is exactly 12 min.
_SIGNIFICANT_DIGITS = 15
# Plurals such as kbits and usecs are meant; "hats" as hecto-atmospheres is not.
_PLURAL_AFTER_PREFIX_SYMBOL = ("bit", "byte", "second", "ohm", "watt", "volt")

# Pint fills its tables as it goes, so using the registry needs the lock as much as loading it.
_pint_lock = threading.Lock()


def convert(magnitude: float, source: str, target: str) -> float:
    """`magnitude` of the unit `source`, expressed in the unit `target`."""
    if math.isnan(magnitude):
        raise Unreadable("This is nan, not a number: look for a 0/0 in the working.")
    if math.isinf(magnitude):
        raise NotFinite(magnitude)
    if source == target:
        return magnitude
    given, wanted = parse_unit(source), parse_unit(target)
    mismatch = _mismatch(source, target)
    _check_currencies(given, wanted, mismatch)
    if given.currencies and not given.measures and not given.has_count_noun:
        given.measures = wanted.measures  # "$55" for a cost an hour
    if wanted.measures and all(map(time_name, wanted.measures)):
        given.measures = _read_as_times(given.measures)
    if given.measures == wanted.measures and given.divisor == wanted.divisor:
        return magnitude
    try:
        value = magnitude / given.divisor
        if given.measures != wanted.measures:
            value = _convert_with_pint(value, given, wanted, mismatch)
        elif value == 0 != magnitude:
            raise Unreadable(TOO_SMALL)
    except ArithmeticError:
        raise Unreadable(TOO_LARGE) from None
    value = float(f"{value * wanted.divisor:.{_SIGNIFICANT_DIGITS}g}")
    if not math.isfinite(value):
        raise Unreadable(TOO_LARGE)
    return value


def check_unit(unit: str) -> None:
    """Raise Unreadable if an author's unit cannot be understood."""
    measures = parse_unit(unit).measures
    if not all(map(time_name, measures)):
        with _pint_lock:
            _pint_unit(measures)


def warm_up() -> None:
    """Load Pint now, so that the first conversion does not wait for it."""
    with _pint_lock:
        _registry()


def warm_up_soon() -> None:
    """Load Pint in the background, once the cell that is running has had time to finish."""
    timer = threading.Timer(0.2, warm_up)
    timer.daemon = True
    timer.start()


def _mismatch(source: str, target: str) -> Unreadable:
    given = f"The unit {quoted(source)}" if source else "A pure number"
    wanted = f"in {target}" if target else "as a number without a unit"
    return Unreadable(f"{given} does not fit this step: give the answer {wanted}.")


def _check_currencies(given: WrittenUnit, wanted: WrittenUnit, mismatch: Unreadable) -> None:
    if given.currencies == wanted.currencies:
        return
    if given.currencies and wanted.currencies.keys() - given.currencies.keys():
        symbols = " and ".join(wanted.currencies)
        raise Unreadable(f"Currencies are not converted: give the amount in {symbols}.")
    # "55 per hour" for a cost an hour leaves out only the obvious.
    if given.currencies or given.has_count_noun or not given.measures:
        raise mismatch


def _read_as_times(measures: dict[str, float]) -> dict[str, float]:
    """Where only time makes sense, H is an hour and not a henry."""
    if "m" in measures or "M" in measures:
        raise Unreadable("The unit “m” could be metres or minutes: write min for minutes.")
    times: dict[str, float] = {}
    for word, power in measures.items():
        name = time_name(word.lower()) or word
        times[name] = times.get(name, 0) + power
    return times


def _convert_with_pint(
    magnitude: float, given: WrittenUnit, wanted: WrittenUnit, mismatch: Unreadable
) -> float:
    import numpy as np

    # Decibels go through NumPy, whose warnings must not reach the student's stderr.
    with _pint_lock, np.errstate(divide="raise", over="raise", invalid="raise"):
        registry = _registry()
        source, target = _pint_unit(given.measures), _pint_unit(wanted.measures)
        try:
            # Pint counts bits and radians as pure numbers, which would turn 2 bytes into 16.
            fits = registry.get_root_units(source)[1] == registry.get_root_units(target)[1]
            value = float(registry.convert(magnitude, source, target))
            has_offset = value == 0 and registry.convert(0.0, source, target) != 0
        except Exception as error:  # Pint's failures share no base class
            raise mismatch from error
    if not fits:
        raise mismatch
    if value == 0 != magnitude and not has_offset:
        raise Unreadable(TOO_SMALL)
    return value


def _pint_unit(measures: dict[str, float]) -> Any:
    powers: dict[str, float] = {}
    for word, power in measures.items():
        if name := _pint_name(word):
            powers[name] = powers.get(name, 0) + power
    registry = _registry()
    return registry.Unit(registry.UnitsContainer({n: p for n, p in powers.items() if p}))


def _pint_name(word: str) -> str | None:
    """Pint's name for one word of a unit, or None for a count noun."""
    if is_scale_word(word) and word not in ("m", "M", "K", "mN", "MN"):
        raise Unreadable(f"{quoted(word)} is not a unit: write the number in full, in digits.")
    registry = _registry()
    # A stray "a" is an article, though Pint would take it for a year.
    readings = registry.parse_unit_name(word) if word != "a" else ()
    for prefix, name, _ in readings:
        by_accident = (
            prefix
            and could_be_count_noun(word)
            and not word.lower().startswith(prefix)
            and name not in _PLURAL_AFTER_PREFIX_SYMBOL
        )
        if not by_accident:
            try:
                return str(registry.get_name(word))
            except Exception:  # such as a prefix on degC
                break
    if could_be_count_noun(word):
        return None
    meant = misspelled_time(word)
    advice = f"write {meant} if that is what you mean" if meant else "correct it or leave it out"
    raise Unreadable(f"{quoted(word)} is not a known unit: {advice}.")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
