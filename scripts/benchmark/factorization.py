"""Measures the modes of `ssszip factorize` in alternating runs."""

import filecmp
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .compression import REPEAT_SECONDS
from .process import Command, Cost, run, typical
from .tools import yardstick

HEADER = "input tool mode phrases times_z Yc seconds MiB round_trip"
MODES = ["approx", "exact", "sa"]


def measure(
    source: Path, builds: dict[str, Path], modes: list[str], runs: int, threads: int
) -> Iterator[list[str]]:
    """Yields a row for each mode of each build. The timed runs write no phrases."""
    cases = [(build, mode) for mode in modes for build in builds]

    def factorize(build: str, mode: str) -> Command:
        return [builds[build], "factorize", source, "--json", f"--mode={mode}", f"-T{threads}"]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yardstick_costs: list[Cost] = []
        costs: dict[tuple[str, str], list[Cost]] = {case: [] for case in cases}
        phrases: dict[tuple[str, str], int] = {}
        for _ in range(runs):
            yardstick_costs.append(run(yardstick(source).compress, folder, threads)[0])
            (folder / "archive").unlink()
            for case in cases:
                if all(cost.seconds < REPEAT_SECONDS for cost in costs[case]):
                    cost, printed = run([factorize(*case)], folder, threads)
                    costs[case].append(cost)
                    phrases[case] = json.loads(printed)["phrases"]
        z = phrases.get(("ssszip", "sa")) or phrases.get(("ssszip", "exact"))
        for case in cases:
            build, mode = case
            expand: Command = [builds[build], "expand", "phrases", "-f", "-o", "back"]
            run([[*factorize(*case), "-f", "-o", "phrases"], expand], folder, threads)
            cost = typical(costs[case])
            yield [
                source.name,
                build,
                mode,
                str(phrases[case]),
                f"{phrases[case] / z:.2f}" if z else "-",
                f"{cost.seconds / typical(yardstick_costs).seconds:.2f}",
                f"{cost.seconds:.2f}",
                f"{cost.peak_mib:.0f}",
                "exact" if filecmp.cmp(source, folder / "back", shallow=False) else "differs",
            ]
