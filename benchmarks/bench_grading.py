"""`qteach grade` beside plain `nbgrader autograde`, whole commands, on the same notebooks."""

import shutil
import sys
import tempfile
from pathlib import Path

from common import announce, handed_in_class, helpers, measure, seconds

PEER_SAMPLE = 40  # nbgrader's time for each is steady, and 500 would take a quarter of an hour


def peer_seconds_each(course: Path, scratch: Path) -> float:
    twin = shutil.copytree(course, scratch / "twin")
    (twin / "nbgrader_config.py").write_text("")
    for folder in sorted((twin / "submitted").iterdir())[PEER_SAMPLE:]:
        shutil.rmtree(folder)
    start_up = seconds(twin, "nbgrader", "autograde", "--version")
    each = (seconds(twin, "nbgrader", "autograde", "hw") - start_up) / PEER_SAMPLE
    print(f"nbgrader autograde, {PEER_SAMPLE} submissions: {1000 * each:,.0f} ms each")
    return each


def main() -> None:
    announce("Grading tool-crib (9 steps)")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        course = handed_in_class(scratch / "500", 500)
        peer = peer_seconds_each(course, scratch)
        for size, options in ((500, []), (500, ["--jobs", "1"]), (5000, [])):
            fresh = scratch / f"fresh-{size}-{len(options)}"
            fresh = shutil.copytree(course, fresh) if size == 500 else handed_in_class(fresh, size)
            took, memory = measure(fresh, "qteach", "grade", "hw", *options)
            print(
                f"{' '.join(['qteach grade', *options])}, {size:,} submissions: "
                f"{1000 * took / size:.1f} ms each, {peer * size / took:.0f} times as fast; "
                f"{memory / 1e6:.0f} MB over all its processes"
            )
            if size == 500:
                ours, theirs = helpers.marks(fresh, "hw"), helpers.marks(scratch / "twin", "hw")
                if any(ours[student] != cells for student, cells in theirs.items()):
                    sys.exit("The marks differ from nbgrader's.")


if __name__ == "__main__":
    main()
