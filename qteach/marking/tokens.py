"""Splitting tidied text into numbers, names and symbols."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from qteach.marking.errors import Unreadable
from qteach.marking.numerals import FRACTION_SIGNS, scan_numeral
from qteach.marking.operations import FUNCTIONS
from qteach.marking.spelling import quoted

BRACKETS = {"(": ")", "[": "]", "{": "}"}

_GREEK = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "θ": "theta",
    "λ": "lambda",
    "μ": "mu",
    "ν": "nu",
    "π": "pi",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
}
_SYNONYMS = {"lam": "lambda", "lambda_": "lambda", "Σ": "sum", "log_10": "log10"}
# A Greek letter stands alone, so that λt is a product.
_NAME = re.compile(rf"[α-ω](?:_\w+|\d+)?|[^\W\d_{FRACTION_SIGNS}][^\Wα-ω]*")
_TIMES_LETTER = re.compile(r"[xX](?![^\W\d])")
# log is here because log(100,10) is more often a base than a decimal comma.
_COMMAS_SEPARATE = {"sum", "log", *(name for name, f in FUNCTIONS.items() if f.arity != 1)}

_TRAPS = [
    (
        re.compile(r"(?<![\w.])[\d.]+(?: [eE] ?[-+]? ?\d|[eE](?: [-+]? ?\d|[-+] \d))"),
        "A power of ten cannot have spaces in it: write it like 1e10 or 1*10^10.",
    ),
    (
        re.compile(
            r"(?<![\w.])(?:(?:1|[1-9][.,]\d+)[eE]\^\(?[-+]?\d+|\d[eE]\^\(?[-+]?\d\d+)(?![\w.*])"
        ),
        "Here e could be a power of ten or 2.718…: write 1.5e-3 or 1.5*exp(-3).",
    ),
    (
        re.compile(r"(?<![\w.])\d+·(?!10\^)\d+(?![\d.])"),
        "A raised dot could be a decimal point or a product: write 2.5 or 2*5.",
    ),
    (re.compile(r"(?<!\w)\d+_\d"), "An underscore is not part of a number: write digits only."),
    (re.compile(r"(?<![\w.])0[xX]\d"), "This looks hexadecimal: write an ordinary decimal number."),
    (re.compile(r"\d ?: ?\d"), "A colon could be a time or a ratio: write 1 h 30 min, or 1/30."),
    (
        re.compile(r"(?:/|\^ ?[-+]?) ?\d+ \d"),
        "The space after a divisor or an exponent is unclear: take it out, or add * or brackets.",
    ),
    (
        re.compile(r"\b(?:min|max)\((?=[^()]*, )[^()]*\b\d+,\d"),
        "These commas could be decimal marks or separators: write it like max(0.5, 1).",
    ),
    (re.compile(r"!!"), "A double factorial cannot be read: write out the product."),
]


class Token(NamedTuple):
    kind: Literal["number", "name", "symbol", "end"]
    text: str
    start: int
    value: float = 0.0


def standard_name(name: str) -> str:
    """The one spelling of a name that has several, such as rho for ρ."""
    spelled_out = _GREEK.get(name[:1], name[:1]) + name[1:]
    return _SYNONYMS.get(spelled_out, spelled_out)


def function_name(name: str) -> str | None:
    """The function that `name` stands for in any letter case, if there is one."""
    return next((n for n in (name, name.lower()) if n in FUNCTIONS or n == "sum"), None)


def tokenize(text: str, variables: Collection[str]) -> list[Token]:
    for trap, message in _TRAPS:
        if trap.search(text):
            raise Unreadable(message)
    tokens: list[Token] = []
    commas_separate = [False]  # for each open bracket
    position = 0
    while position < len(text):
        character, end = text[position], position + 1
        previous = tokens[-1] if tokens else Token("symbol", "", 0)
        if character.isspace():
            pass
        elif numeral := scan_numeral(text, position, commas=not commas_separate[-1]):
            value, end = numeral
            tokens.append(Token("number", text[position:end], position, value))
        elif character == "·" or (
            _TIMES_LETTER.match(text, position) and character not in variables and tokens
        ):
            tokens.append(Token("symbol", "*", position))
        elif name := _NAME.match(text, position):
            end = name.end()
            tokens.append(Token("name", standard_name(name[0]), position))
        else:
            if character in BRACKETS:
                commas_separate.append(function_name(previous.text) in _COMMAS_SEPARATE)
            elif character in BRACKETS.values() and len(commas_separate) > 1:
                commas_separate.pop()
            tokens.append(Token("symbol", character, position))
        position = end
    return [*tokens, Token("end", "", len(text))]


def out_of_place(token: Token) -> Unreadable:
    """Why the arithmetic cannot go on with this token."""
    if token.kind == "end":
        return Unreadable("This stops too early: finish it, and close every bracket.")
    if token.kind == "number":
        return Unreadable(
            f"Nothing joins {quoted(token.text)} to what comes before it: "
            "give one value, with * for a product."
        )
    if token.text in BRACKETS.values():
        return Unreadable("A bracket closes in the wrong place: check that the brackets pair up.")
    if token.text in (",", ";"):
        return Unreadable("This looks like several values: give one, with a decimal point.")
    return Unreadable(
        f"{quoted(token.text)} cannot be read here: use numbers, + - * / ^ and brackets."
    )
