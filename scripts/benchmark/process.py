"""Runs commands, and measures their time and memory."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]


class ToolError(Exception):
    """A command failed, or did not give the input back."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mib: float


def run(commands: Sequence[Command], folder: Path, threads: int) -> tuple[Cost, str]:
    """Runs the commands in a row. Returns their cost, and what the last one printed."""
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    seconds, peak_kib, printed = 0.0, 0, ""
    for command in commands:
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            child = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds += time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            printed = log.read().decode(errors="replace").strip()
        if child.returncode != 0:
            last_line = printed.rpartition("\n")[2]
            raise ToolError(f"{Path(command[0]).name} exits with {child.returncode}: {last_line}")
        peak_kib = max(peak_kib, usage.ru_maxrss)
    return Cost(seconds, peak_kib / 1024), printed


def typical(costs: Sequence[Cost]) -> Cost:
    """The median time, and the highest peak."""
    return Cost(median(cost.seconds for cost in costs), max(cost.peak_mib for cost in costs))
