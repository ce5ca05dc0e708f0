"""Measures the modes of `ssszip factorize` in alternating runs."""

import filecmp
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .compression import REPEAT_SECONDS
from .process import Command, Cost, run, typical
from .tools import yardstick

HEADER = "input mode phrases times_z Yc seconds MiB round_trip"
MODES = ["approx", "exact", "sa"]


def measure(
    source: Path, program: Path, modes: list[str], runs: int, threads: int
) -> Iterator[list[str]]:
    """Yields a row for each mode. The timed runs write no phrases."""

    def factorize(mode: str) -> Command:
        return [program, "factorize", source, "--json", f"--mode={mode}", f"-T{threads}"]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yardstick_costs: list[Cost] = []
        costs: dict[str, list[Cost]] = {mode: [] for mode in modes}
        phrases: dict[str, int] = {}
        for _ in range(runs):
            yardstick_costs.append(run(yardstick(source).compress, folder, threads)[0])
            (folder / "archive").unlink()
            for mode in modes:
                if all(cost.seconds < REPEAT_SECONDS for cost in costs[mode]):
                    cost, printed = run([factorize(mode)], folder, threads)
                    costs[mode].append(cost)
                    phrases[mode] = json.loads(printed)["phrases"]
        z = phrases.get("sa") or phrases.get("exact")
        for mode in modes:
            expand: Command = [program, "expand", "phrases", "-f", "-o", "back"]
            run([[*factorize(mode), "-f", "-o", "phrases"], expand], folder, threads)
            cost = typical(costs[mode])
            yield [
                source.name,
                mode,
                str(phrases[mode]),
                f"{phrases[mode] / z:.2f}" if z else "-",
                f"{cost.seconds / typical(yardstick_costs).seconds:.2f}",
                f"{cost.seconds:.2f}",
                f"{cost.peak_mib:.0f}",
                "exact" if filecmp.cmp(source, folder / "back", shallow=False) else "differs",
            ]
