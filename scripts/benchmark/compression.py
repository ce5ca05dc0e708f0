"""Measures round trips in alternating runs."""

import filecmp
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .process import Cost, ToolError, run, typical
from .tools import YARDSTICK, Tool

HEADER = "input tool bytes Yc Yd compress_s decompress_s compress_MiB decompress_MiB round_trip"
# A tool that takes longer than this is not run again: its noise matters little.
REPEAT_SECONDS = 20


@dataclass
class Trials:
    size: int = 0
    compress: list[Cost] = field(default_factory=list)
    decompress: list[Cost] = field(default_factory=list)
    verdict: str = "exact"

    def wants_more(self) -> bool:
        return not self.verdict.startswith("fails") and all(
            cost.seconds < REPEAT_SECONDS for cost in self.compress
        )

    def add(self, tool: Tool, source: Path, threads: int) -> None:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            try:
                compress, _ = run(tool.compress, folder, threads)
                decompress, _ = run(tool.decompress, folder, threads)
            except ToolError as error:
                self.verdict = f"fails: {error}"
                return
            self.size = (folder / "archive").stat().st_size
            self.compress.append(compress)
            self.decompress.append(decompress)
            back = next(folder.glob(tool.back), None)
            if back is None or not filecmp.cmp(source, back, shallow=False):
                self.verdict = "differs"


def measure(source: Path, tools: list[Tool], runs: int, threads: int) -> Iterator[list[str]]:
    """Yields a row for each of `tools`, among which is the yardstick."""
    trials = {tool.name: Trials() for tool in tools}
    for _ in range(runs):
        for tool in tools:
            if trials[tool.name].wants_more():
                trials[tool.name].add(tool, source, threads)
    yardstick = trials[YARDSTICK]
    if not yardstick.compress:
        raise ToolError(f"the yardstick {yardstick.verdict}")
    for name, trial in trials.items():
        if not trial.compress:
            yield [source.name, name, *"-" * 7, trial.verdict]
            continue
        compress, decompress = typical(trial.compress), typical(trial.decompress)
        yield [
            source.name,
            name,
            str(trial.size),
            f"{compress.seconds / typical(yardstick.compress).seconds:.2f}",
            f"{decompress.seconds / typical(yardstick.decompress).seconds:.2f}",
            f"{compress.seconds:.2f}",
            f"{decompress.seconds:.2f}",
            f"{compress.peak_mib:.0f}",
            f"{decompress.peak_mib:.0f}",
            trial.verdict,
        ]
