"""A queue's measures as a table, for notebooks."""

from html import escape

from qteach.models.base import QueueModel

_MEASURES = {
    "L": "mean number present",
    "Lq": "mean number waiting",
    "W": "mean time in the system",
    "Wq": "mean wait for a server",
    "p0": "share of time empty",
    "utilization": "busy share of one server",
    "throughput": "rate of those let in",
    "blocking": "share of arrivals turned away",
}
_LONGEST_CAPTION = 160


def html_table(model: QueueModel) -> str:
    """Return the model's measures, under its own description."""
    caption = repr(model)
    if len(caption) > _LONGEST_CAPTION:
        caption = caption[:_LONGEST_CAPTION].rpartition(" ")[0] + " …)"
    left = 'style="text-align:left"'
    rows = "".join(
        f"<tr><th {left}>{name}</th><td>{getattr(model, name):.6g}</td>"
        f"<td {left}>{meaning}</td></tr>"
        for name, meaning in _MEASURES.items()
    )
    return f"<p><code>{escape(caption)}</code></p><table>{rows}</table>"
