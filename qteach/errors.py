"""The error that commands report as one sentence."""

from collections.abc import Iterable
from difflib import get_close_matches


class QteachError(Exception):
    """Bad input. The message names the cause and the way out."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback.
        return [str(self)]


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return " (did you mean 'x'?)" for a near miss, else nothing."""
    close = get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f" (did you mean {close[0]!r}?)" if close else ""
