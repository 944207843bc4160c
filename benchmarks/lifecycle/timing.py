"""What the peers' scripts share: a task on standard input, a result in a file."""

import json
import os
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any


def read_task() -> dict[str, Any]:
    return dict(json.load(sys.stdin))


def best(runs: int, work: Callable[[], object]) -> float:
    """The shortest of some runs, in seconds."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def numba_compile_seconds(first_call: Callable[[], object]) -> float:
    """CPU seconds of the first call. Numba's code stays on disk, so the run that made it is remembered."""
    record = Path(os.environ["NUMBA_CACHE_DIR"]) / "compile_seconds"
    start = time.process_time()
    first_call()
    if not record.exists():
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_text(str(time.process_time() - start))
    return float(record.read_text())


def write_result(package: str, **result: object) -> None:
    Path(sys.argv[1]).write_text(json.dumps({"version": version(package), **result}))
