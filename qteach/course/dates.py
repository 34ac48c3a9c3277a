"""Due dates as people write them.

dateutil's parser fills in missing parts from today, reverses the sign of UTC+2 and ignores zones
that it does not know, so only its tables of names are used.
"""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, date, datetime, time

from dateutil.parser import parserinfo

from qteach.course.zones import in_utc
from qteach.errors import QteachError

# Picks one of two readings of a date such as 01/02/2027.
Ask = Callable[[date, date], date]

_END_OF_DAY = time(23, 59, 59)
_YEARS = range(1971, 3000)
_NAMES = parserinfo()
_FILLERS = ("at", "on", "of", "the", "by", "time")
_SIGNS = str.maketrans("−–‑()[]", "---    ")
_TIME = re.compile(
    r"(?:\b(?:12(?::00)? ?)?(?P<word>noon|midday|midnight|end of day)\b"
    r"|(?:(?<=\d)T|(?<![\w:+.]))(?P<hour>\d\d?)(?=[:h]|(?:\.\d\d)? ?[ap]\.?m\b|\.\d\d(?![\d.]))"
    r"(?:[:h.](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|h)?(?![\d:])"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?)"
    r"(?: ?(?P<offset>[+-]\d\d?(?::?\d\d)?)(?![\d/.-]))?",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"\b(?:UTC|GMT) ?[+-][\d:]+|\b[a-z]{2,}(?:/[a-z][\w+-]*)+|(?<!\S)[+-]\d\d:?\d\d$", re.IGNORECASE
)


def parse_due(text: str, ask: Ask | None = None) -> datetime:
    """Return a due date in UTC without a zone, as nbgrader stores it."""
    rest = " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split())
    zones, clock = [], _END_OF_DAY
    if (found := _ZONE.search(rest)) and found[0][0].isalpha():
        zones.append(found[0])
        rest = rest.replace(found[0], " ", 1).strip()
    if found := _TIME.search(rest) if not _is_only_offset(rest) else None:
        clock = _time(found, text)
        zones += filter(None, [found["offset"]])
        rest = f"{rest[: found.start()]} {rest[found.end() :]}".strip()
    if found := _ZONE.search(rest):
        zones.append(found[0])
        rest = rest[: found.start()] + rest[found.end() :]
    day, others = _day(rest, text, ask)
    zones += ["_".join(others)] if others else []
    if len(zones) > 1:
        raise QteachError(
            f"{text!r} has more than a date, a time and one zone; leave the rest out."
        )
    moment = in_utc(datetime.combine(day, clock), "".join(zones), take_later=clock is _END_OF_DAY)
    return moment.replace(tzinfo=None)


def describe_due(due: datetime) -> str:
    """Show a stored due date in this computer's zone and in UTC."""
    utc = due.replace(tzinfo=UTC)
    local = utc.astimezone()
    clock = "%H:%M:%S" if due.second else "%H:%M"
    here, there = (f"{m:%A} {m.day} {m:%B %Y}, {m:{clock}} {m:%Z}" for m in (local, utc))
    return f"{here} ({there})" if here != there else here


def _is_only_offset(text: str) -> bool:
    """Tell "2027-03-01 -05:00" from a date with a time."""
    return bool(re.fullmatch(r"[^:]*\d{4}[^:a-z]* [+-]\d\d:\d\d", text))


def _time(found: re.Match[str], text: str) -> time:
    if word := found["word"]:
        return time(12) if word.lower() in ("noon", "midday") else _END_OF_DAY
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if (hour, minute, second, found["half"]) == (24, 0, 0, None):
        return _END_OF_DAY
    half = (found["half"] or "").lower()
    if hour > (12 if half == "a" else 23) or max(minute, second) > 59 or (half, hour) == ("p", 0):
        raise QteachError(f"{text!r} has an impossible time; write it as 17:00 or 5pm.")
    return time(hour % 12 + 12 * (half == "p") if half else hour, minute, second)


def _day(rest: str, text: str, ask: Ask | None) -> tuple[date, list[str]]:
    """Return the day, and the words that are no part of it."""
    rest = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", rest, flags=re.IGNORECASE)
    rest = re.sub(r"\b(20\d\d)(\d\d)(\d\d)\b", r"\1-\2-\3", rest)
    numbers, words = re.findall(r"\d+", rest), re.findall(r"[^\W\d]+", rest)
    months = [month for word in words if (month := _NAMES.month(word))]
    weekdays = {word: weekday for word in words if (weekday := _weekday(word)) is not None}
    others = [w for w in words if not (_NAMES.month(w) or w in weekdays or w.lower() in _FILLERS)]
    years = [number for number in numbers if len(number) == 4]
    small = [int(number) for number in numbers if len(number) <= 2]
    if not years and len(small) + len(months) in (2, 3):
        raise QteachError(f"{text!r} needs its year in four digits, as in 1 March 2027 17:00.")
    if (
        len(years) != 1
        or not small
        or len(small) + len(months) != 2
        or len(numbers) > len(small) + 1
    ):
        raise QteachError(f"{text!r} is not a date; write it as 2027-03-01 17:00.")
    if months:
        orders = [(months[0], small[0])]
    elif numbers[0] == years[0]:
        orders = [(small[0], small[1])]
    else:
        orders = [(small[1], small[0]), (small[0], small[1])]
    days = [day for order in dict.fromkeys(orders) if (day := _real_day(int(years[0]), *order))]
    if not days:
        raise QteachError(f"{text!r} is not a day in the calendar; check the day, month and year.")
    if not (fitting := [day for day in days if set(weekdays.values()) <= {day.weekday()}]):
        raise QteachError(f"{_spelt(days[0])} is a {days[0]:%A}, unlike {text!r}; correct one.")
    if len(fitting) == 1:
        return fitting[0], others
    if ask:
        return ask(*fitting), others
    raise QteachError(
        f"{text!r} may be {_spelt(days[0])} or {_spelt(days[1])}; write {days[0]} or {days[1]}."
    )


def _weekday(word: str) -> int | None:
    return _NAMES.weekday(word[:3] if word.lower() in ("tues", "thur", "thurs") else word)


def _real_day(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in _YEARS else None
    except ValueError:
        return None


def _spelt(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
