"""Keeping several notebooks running at once."""

import os
import queue
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

from qteach.grading.sandbox.runner import Runner

_Item = TypeVar("_Item")
_Done = TypeVar("_Done")
_AHEAD = 8  # items queued for each runner; it bounds the memory that results hold


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    task: Callable[[Runner, _Item], _Done],
    items: Iterable[_Item],
    jobs: int,
    private: Sequence[Path],
    timeout: float,
) -> Generator[_Done, None, None]:
    """Yield `task`'s result for each item as it ends. Close the iterator to stop early."""
    waiting = deque(items)
    if not waiting:
        return
    runners: list[Runner] = []
    idle: queue.SimpleQueue[Runner] = queue.SimpleQueue()

    def with_runner(item: _Item) -> _Done:
        runner = idle.get()
        try:
            return task(runner, item)
        finally:
            idle.put(runner)

    jobs = min(jobs, len(waiting))
    threads = ThreadPoolExecutor(jobs)
    try:
        for _ in range(jobs):
            runners.append(Runner(private, timeout))
            idle.put(runners[-1])
        running: set[Future[_Done]] = set()
        while waiting or running:
            while waiting and len(running) < _AHEAD * jobs:
                running.add(threads.submit(with_runner, waiting.popleft()))
            ended, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in ended)
    finally:
        for runner in runners:
            runner.cancel()
        threads.shutdown(cancel_futures=True)
        for runner in runners:
            runner.close()
