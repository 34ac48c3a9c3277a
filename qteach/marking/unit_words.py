"""The words in a unit that are understood without Pint, or differently from it."""

import re
from difflib import get_close_matches

_TIMES = {
    "millisecond": "millisecond msec",
    "second": "second sec",
    "minute": "minute min mn",
    "hour": "hour hr",
    "day": "day",
    "week": "week wk",
    "month": "month",
    "year": "year yr",
}
_TIME_SYMBOLS = {"ms": "millisecond", "s": "second", "h": "hour", "d": "day"}
_CURRENCIES = {
    "$": "$ dollar usd",
    "€": "€ euro eur",
    "£": "£ gbp",
    "¥": "¥ yen jpy",
    "₹": "₹ rupee inr",
}
_COUNT_NOUNS = """
    agent aircraft arrival attendant batch bay bed berth block booth buffer bus busy call caller car
    cashier cell channel chair child children circuit class clerk client connection core count
    counter cpu customer cycle departure desk dimensionless doctor drop employee erl erlang event
    failure frame guest idle item job lane line link loan machine mechanic men message node nurse
    officer operator order packet part passenger path patient people person piece place point port
    process processor pump query queries queue repair repairman repairmen request seat server
    service ship slot source space staff stage state station step student subscriber task teller
    terminal thread ticket time tool transaction transition truck trunk turn unit user vehicle
    visit visitor waiting women worker
"""
_SCALE_WORD = re.compile(
    r"k|mn?|bn|grand|half|halve|(?:ten|dozen|hundred|thousand|lakh|crore|\w+illion|third|quarter"
    r"|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth|\w+(?:teen|ie)th"
    r"|hundredth|thousandth|\w+illionth|halve|pair|couple|gross|score)s?"
)
_NOT_NOUNS = {"plus", "minus", "less", "perhaps", "radians", "digits", "decimals"}


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {
        spelling + plural: name
        for name, spellings in table.items()
        for spelling in spellings.split()
        for plural in ("", "s")
    }


_TIME_BY_SPELLING = _by_spelling(_TIMES)
_CURRENCY_BY_SPELLING = _by_spelling(_CURRENCIES)
_COUNT_SPELLINGS = {noun + plural for noun in _COUNT_NOUNS.split() for plural in ("", "s", "es")}

TIMES_SHORTEST_FIRST = tuple(_TIMES)


def time_name(word: str) -> str | None:
    """Pint's name for a unit of time. Only symbols keep their case: H is a henry."""
    return _TIME_SYMBOLS.get(word) or _TIME_BY_SPELLING.get(word.lower())


def currency_symbol(word: str) -> str | None:
    return _CURRENCY_BY_SPELLING.get(word.lower())


def is_count_noun(word: str) -> bool:
    return word.lower() in _COUNT_SPELLINGS


def is_scale_word(word: str) -> bool:
    return _SCALE_WORD.fullmatch(word.lower()) is not None


def misspelled_time(word: str) -> str | None:
    matches = get_close_matches(word.lower(), [f"{name}s" for name in _TIMES], n=1, cutoff=0.8)
    return matches[0] if matches else None


def could_be_count_noun(word: str) -> bool:
    """Whether an unlisted word reads as a plural of things, such as `forklifts`."""
    return (
        re.fullmatch(r"[A-Za-z][a-z]{2,}s", word) is not None
        and word.lower() not in _NOT_NOUNS
        and not is_scale_word(word)
        and not misspelled_time(word)
    )
