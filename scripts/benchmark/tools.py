"""The command lines of ssszip, the yardstick and the peers."""

import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

from .process import Command

YARDSTICK = "zstd -3 --long"


@dataclass(frozen=True)
class Tool:
    """Works in an empty folder: writes `archive` from the input, and then `back` from that."""

    name: str
    compress: list[Command]
    decompress: list[Command]
    back: str = "back"
    # What the commands run through a shell.
    needs: tuple[str, ...] = ()

    def is_installed(self) -> bool:
        return all(map(shutil.which, [*self.needs, *(command[0] for command in self.compress)]))


def yardstick(source: Path) -> Tool:
    return Tool(
        YARDSTICK,
        [["zstd", "-q", "-3", "--long=31", "-T2", source, "-o", "archive"]],
        [["zstd", "-q", "-d", "--long=31", "archive", "-o", "back"]],
    )


def ssszip(name: str, program: Path, flags: str, source: Path, threads: int) -> Tool:
    common = ["-q", f"-T{threads}"]
    return Tool(
        f"{name} {flags}".strip(),
        [[program, "compress", *common, *shlex.split(flags), source, "-o", "archive"]],
        [[program, "decompress", *common, "archive", "-o", "back"]],
    )


def peers(source: Path, threads: int) -> list[Tool]:
    """Every known peer, whether it is installed or not."""
    bsc_flags = ["-b2047", "-e2"]
    mbgc = [
        Tool(
            name,
            [["mbgc", "c", *mode, "-t", str(threads), "-i", source, "archive"]],
            [["mbgc", "d", "-t", str(threads), "archive", "out"]],
            back=f"out/**/{source.name}",
        )
        for name, mode in [("mbgc", []), ("mbgc-m3", ["-m", "3"])]
    ]
    with source.open("rb") as file:
        is_fasta = file.read(1) == b">"
    return [
        Tool(
            "bsc", [["bsc", "e", source, "archive", *bsc_flags]], [["bsc", "d", "archive", "back"]]
        ),
        Tool(
            "alz+bsc",
            [
                ["alz", source, "-s", "6", "--collapse-gaps", "-o", "phrases"],
                ["bsc", "e", "phrases", "archive", *bsc_flags],
            ],
            [["bsc", "d", "archive", "phrases"], ["alz", "-d", "phrases", "-o", "back"]],
        ),
        *(mbgc if is_fasta else []),
        Tool(
            "xz",
            [["sh", "-c", f'exec xz -9 -T{threads} <"$0" >archive', source]],
            [["sh", "-c", f"exec xz -d -T{threads} <archive >back"]],
            needs=("xz",),
        ),
        Tool(
            "lrzip",
            [["lrzip", "-q", "-p", str(threads), "-o", "archive", source]],
            [["lrzip", "-q", "-d", "-p", str(threads), "-o", "back", "archive"]],
        ),
    ]
