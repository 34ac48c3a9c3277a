"""How close an answer must be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

# "Exactly 1% off" must count as inside, although 1.01 * x is not exact in binary.
_EDGE = 1 + 1e-9
# Only for a reference of exactly zero, where a relative tolerance has no width.
_AROUND_ZERO = 1e-9


@dataclass(frozen=True)
class Tolerance:
    """A share of the reference or, where `absolute` is set, a fixed distance from it."""

    relative: float = 0.01
    absolute: float | None = None

    def accepts(self, value: Any, reference: Any) -> bool:
        """Say whether `value` matches; lists must match entry by entry."""
        if isinstance(reference, list):
            return (
                isinstance(value, list)
                and len(value) == len(reference)
                and all(map(self.accepts, value, reference))
            )
        if isinstance(reference, str) or isinstance(value, str | list):
            return bool(value == reference)
        if not math.isfinite(reference):
            return bool(value == reference)
        return bool(abs(value - reference) <= self._width(reference) * _EDGE)

    def _width(self, reference: float) -> float:
        if self.absolute is not None:
            return self.absolute
        return self.relative * abs(reference) if reference else _AROUND_ZERO

    @property
    def digits(self) -> int:
        """Decimal places (if absolute) or significant figures that always land inside."""
        if self.absolute is not None:
            return max(0, math.ceil(math.log10(1 / self.absolute) - 1e-9))
        return max(3, math.ceil(math.log10(5 / self.relative) - 1e-9))

    @property
    def precision(self) -> str:
        """The digits to ask for, in words."""
        noun = "significant figure" if self.absolute is None else "decimal place"
        return f"{self.digits} {noun}{'' if self.digits == 1 else 's'}"

    def rounded(self, value: Any) -> Any:
        """Return `value` as a student would write it down."""
        if isinstance(value, list):
            return [self.rounded(entry) for entry in value]
        if not isinstance(value, float):
            return value
        if self.absolute is not None:
            return round(value, self.digits)
        return float(f"{value:.{self.digits}g}")


EXACT = Tolerance(absolute=0.0)


def entries(value: Any) -> Iterator[Any]:
    """Yield the scalars of a scalar, vector or matrix."""
    if isinstance(value, list):
        for entry in value:
            yield from entries(entry)
    else:
        yield value
