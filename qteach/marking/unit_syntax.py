"""Reading a written unit into single words with powers, so that Pint never parses typed text."""

import re
from dataclasses import dataclass, field

from qteach.marking.errors import Unreadable
from qteach.marking.spelling import plain_characters, quoted
from qteach.marking.unit_words import currency_symbol, is_count_noun, time_name

MAX_UNIT_LENGTH = 100

_POWER = r"[-+]?\d(?:\.\d{1,3})?"
_PIECE = re.compile(
    rf"\s*(?:\^ ?(?:(?P<power>{_POWER})(?![\d.])|[({{](?P<bracketed>{_POWER})[)}}])"
    r"|(?P<every>/|(?:per|an?|each|every)\b(?= ?\w))(?: ?(?P<many>[1-9]\d{0,5})\b(?= ?[^\W\d]))?"
    r"|(?P<word>°?[^\W\d]+|[$€£¥₹¢°%])(?:\.|-(?=[^\W\d]))?"
    r"|(?P<one>1(?= ?/))|(?P<symbol>[*·()\[\]]))"
)
_REWRITES = [
    (re.compile(r"\b(?:on average|in (?:the )?(?:system|queue|line)|of the time)\b"), ""),
    (re.compile(r"\b(?:square|sq\.?) (\w+)"), r"\1^2"),
    (re.compile(r"(?<=\w) squared\b"), "^2"),
    (re.compile(r"\b(s|sec|min|h|hr|day)-1\b"), r"\1^-1"),
    (re.compile(r"(?:°|\bdeg(?:rees?)?) ?([CF])\b"), r"deg\1"),
]


@dataclass
class WrittenUnit:
    measures: dict[str, float] = field(default_factory=dict)  # the words left for Pint
    currencies: dict[str, float] = field(default_factory=dict)
    divisor: float = 1.0  # 100 for a percentage or cents, 4 for "every 4 minutes"
    has_count_noun: bool = False

    def multiply(self, word: str, power: float) -> None:
        if word.lower() in ("cent", "cents", "¢"):
            self.multiply("%", power)
            word = "$"
        if word == "%":
            self.divisor *= 100**power
        elif is_count_noun(word) and not time_name(word):
            self.has_count_noun = True
        else:
            symbol = currency_symbol(word)
            powers = self.currencies if symbol else self.measures
            name = symbol or time_name(word) or ("degree" if word == "°" else word)
            powers[name] = powers.get(name, 0) + power


def parse_unit(text: str) -> WrittenUnit:
    """Read a unit such as `customers per hour`, `min^-1` or `J/(kg*K)`."""
    refusal = Unreadable(
        f"{quoted(text)} cannot be read as a unit: give one value and then one unit, "
        "like 12 min or 15 per hour."
    )
    if len(text) > MAX_UNIT_LENGTH:
        raise refusal
    text = plain_characters(text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    unit = WrittenUnit()
    try:
        words, unit.divisor = _words_with_powers(text.strip())
        for word, power in words:
            unit.multiply(word, power)
    except (ValueError, OverflowError):
        raise refusal from None
    return unit


def _words_with_powers(text: str) -> tuple[list[tuple[str, float]], float]:
    words: list[tuple[str, float]] = []
    divisor = 1.0
    groups = [(0, 1)]  # for each open bracket: its first word, and its sign
    sign = 1
    operand: int | None = None  # where the word or bracket just read starts
    position = 0
    while position < len(text):
        piece = _PIECE.match(text, position)
        if not piece:
            raise ValueError(text)
        position = piece.end()
        if piece["word"]:
            operand = len(words)
            words.append((piece["word"], sign))
        elif piece["every"]:
            sign, operand = -groups[-1][1], None
            divisor *= float(piece["many"] or 1) ** -sign
        elif piece["one"] or piece["symbol"] in ("(", "["):
            operand = None
            if not piece["one"]:
                groups.append((len(words), sign))
        elif operand is None:
            raise ValueError(text)
        elif power := piece["power"] or piece["bracketed"]:
            if divisor != 1:
                raise ValueError(text)
            words[operand:] = [(word, old * float(power)) for word, old in words[operand:]]
        elif piece["symbol"] in ("*", "·"):
            sign, operand = groups[-1][1], None
        elif len(groups) > 1:
            operand, sign = groups.pop()
        else:
            raise ValueError(text)
    if len(groups) > 1 or (text and operand is None):
        raise ValueError(text)
    return words, divisor
