"""One written number: decimal marks, thousands separators, exponents and mixed fractions."""

import math
import re
import unicodedata

from qteach.marking.errors import Unreadable
from qteach.marking.operations import TOO_LARGE, TOO_SMALL
from qteach.marking.spelling import quoted

FRACTION_SIGNS = "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"

_FRACTION_SIGN = re.compile(rf"(?:(\d+) ?)?([{FRACTION_SIGNS}])")
_MIXED = re.compile(r"([1-9]\d{0,14}) (\d{1,15}) ?/ ?(\d{1,15})(?![\d.]|,\d|[eE][-+\d]| ?[!^])")
_EXPONENT = r"(?:[eE]([-+]?\d+))?"
_WITH_COMMAS = re.compile(rf"(\.?\d+(?:[.,']\d+| \d{{3}}(?!\d))*\.?){_EXPONENT}")
_WITHOUT_COMMAS = re.compile(rf"(\.?\d+(?:[.']\d+)*\.?){_EXPONENT}")
_PLAIN = re.compile(r"\d*\.?\d*")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2},\d{3}")
_UNGROUPED = re.compile(r"(?P<whole>\d+)[.,](?P<decimals>\d+|\d{3}(?: \d{3})+)")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<separator>[ ,.'])\d{3}(?:(?P=separator)\d{3})*)"
    r"(?:(?!(?P=separator))[.,](?P<decimals>\d*))?"
)


def scan_numeral(text: str, start: int, *, commas: bool) -> tuple[float, int] | None:
    """The number that begins at `start` and where it ends; `commas` if they may be part of it."""
    if match := _FRACTION_SIGN.match(text, start):
        return _value(match[1] or "0") + unicodedata.numeric(match[2]), match.end()
    if match := _MIXED.match(text, start):
        whole, numerator, denominator = map(int, match.groups())
        if numerator < denominator and not match[2].startswith("0"):
            if len(match[1]) <= 3 and len(match[2]) == 3:
                raise Unreadable(
                    f"{quoted(match[0])} can be read in two ways: write "
                    f"{whole} + {numerator}/{denominator} or {whole}{numerator}/{denominator}."
                )
            return whole + numerator / denominator, match.end()
    if match := (_WITH_COMMAS if commas else _WITHOUT_COMMAS).match(text, start):
        return _value(_with_decimal_point(match[1]), match[2] or "0"), match.end()
    return None


def _with_decimal_point(digits: str) -> str:
    if _PLAIN.fullmatch(digits):
        return digits
    if _THOUSANDS_OR_DECIMAL.fullmatch(digits):
        raise Unreadable(
            f"{quoted(digits)} can be read in two ways: write {digits.replace(',', '')} "
            f"or {digits.replace(',', '.')}, whichever you mean."
        )
    match = _UNGROUPED.fullmatch(digits) or _GROUPED.fullmatch(digits)
    if not match:
        raise Unreadable(
            f"{quoted(digits)} is not one number: use one decimal point and no other separators."
        )
    return ".".join(re.sub(r"\D", "", match[part] or "") for part in ("whole", "decimals"))


def _value(digits: str, exponent: str = "0") -> float:
    value = float(f"{digits}e{exponent}")
    if math.isinf(value):
        raise Unreadable(TOO_LARGE)
    if value == 0 and digits.strip("0."):
        raise Unreadable(TOO_SMALL)
    return value
