"""The arguments of scripts/bench, and its table."""

import argparse
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import compression, factorization, inputs, tools
from .process import ToolError

ROOT = Path(__file__).resolve().parents[2]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description="Runs ssszip beside the yardstick and each peer on PATH, checks every round "
        "trip, and prints a tab-separated table. Scratch files go to TMPDIR.",
    )
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, help="files or folders; .zst and .sssz are unpacked first")
    add("--ssszip", type=Path, help="the program to measure (default: build this checkout)")
    add("--older", type=Path, help="an older build of ssszip, to run as a peer with the same flags")
    add("--flags", action="append", help="a set of ssszip flags, as in --flags=-9; may be repeated")
    add("--peers", help="only these peers, with commas between, or none (default: all on PATH)")
    add("--runs", type=int, default=5, help="runs of each tool (default: 5)")
    add("--threads", type=int, default=2, help="for all but the yardstick (default: 2)")
    add(
        "--factorize",
        nargs="?",
        const=",".join(factorization.MODES),
        metavar="MODES",
        help="measure these modes of factorize instead (default: all)",
    )
    add("--plot", type=Path, help="also draw size against time to this .svg or .png file")
    arguments = parser.parse_args()
    if arguments.runs < 1 or arguments.threads < 1:
        parser.error("--runs and --threads must be at least 1")
    if arguments.plot and arguments.factorize:
        parser.error("--plot draws compression only")
    return arguments


def build() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--quiet", "--target-dir", "target"]
    subprocess.run(command, cwd=ROOT, check=True)
    return ROOT / "target/release/ssszip"


def measure(source: Path, program: Path, arguments: argparse.Namespace) -> Iterator[list[str]]:
    runs, threads = arguments.runs, arguments.threads
    # The input is to be in the page cache from the first run on.
    with source.open("rb") as file:
        while file.read(1 << 20):
            pass
    builds = {"ssszip": program}
    if arguments.older:
        builds["older"] = arguments.older.resolve(strict=True)
    if arguments.factorize:
        return factorization.measure(source, builds, arguments.factorize.split(","), runs, threads)
    ours = [
        tools.ssszip(name, path, flags, source, threads)
        for flags in arguments.flags or [""]
        for name, path in builds.items()
    ]
    peers = [peer for peer in tools.peers(source, threads) if peer.is_installed()]
    if arguments.peers:
        peers = [peer for peer in peers if peer.name in arguments.peers.split(",")]
    return compression.measure(source, [tools.yardstick(source), *ours, *peers], runs, threads)


def report(arguments: argparse.Namespace) -> bool:
    """Prints the table, and returns whether ssszip gave every byte back."""
    if not shutil.which("zstd"):
        raise ToolError("the yardstick, zstd, is not on PATH")
    sources = inputs.list_files(arguments.inputs)
    program = arguments.ssszip.resolve(strict=True) if arguments.ssszip else build()
    header = (factorization if arguments.factorize else compression).HEADER.split()
    print(*header, sep="\t")
    rows = []
    for source in sources:
        with inputs.unpacked(source, program) as plain:
            for row in measure(plain, program, arguments):
                print(*row, sep="\t", flush=True)
                rows.append(dict(zip(header, row, strict=True)))
    if arguments.plot and rows:
        from . import plot

        plot.draw(rows, arguments.plot)
    ours = [row for row in rows if row["tool"].startswith("ssszip")]
    return all(row["round_trip"] == "exact" for row in ours)


def main() -> int:
    try:
        return 0 if report(parse_arguments()) else 1
    except (OSError, ImportError, ToolError, subprocess.CalledProcessError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
