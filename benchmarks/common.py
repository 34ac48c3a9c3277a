"""What the benchmarks share: a scratch course, and timing whole commands."""

import os
import platform
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
# Installed packages have their byte code compiled; a checkout should be timed the same way.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import helpers


def announce(title: str) -> None:
    print(f"\n{title} ({os.cpu_count()} cores, Python {platform.python_version()})")


def seconds(folder: Path, *command: object) -> float:
    """Time a whole command, start-up included."""
    start = time.perf_counter()
    helpers.run(folder, *command)
    return time.perf_counter() - start
