"""Finds the inputs, and unpacks those that a corpus keeps packed."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .process import Command, ToolError, run

SUMS = "SHA256SUMS"
NOT_INPUTS = {SUMS, "README.md"}


def list_files(paths: list[Path]) -> list[Path]:
    found = []
    for path in paths:
        if path.is_dir():
            found += [file for file in sorted(path.iterdir()) if file.name not in NOT_INPUTS]
        else:
            found.append(path)
    return [file.resolve(strict=True) for file in found if not file.is_dir()]


@contextmanager
def unpacked(source: Path, program: Path) -> Iterator[Path]:
    """The content of `source` as a plain file, which lasts as long as the context."""
    unpackers: dict[str, Command] = {
        ".zst": ["zstd", "-q", "-d", "--long=31"],
        ".sssz": [program, "decompress", "-q"],
    }
    if source.suffix not in unpackers:
        yield source
        return
    with tempfile.TemporaryDirectory() as name:
        plain = Path(name) / source.stem
        run([[*unpackers[source.suffix], source, "-o", plain]], plain.parent, threads=1)
        check_sum(plain, source.with_name(SUMS))
        yield plain


def check_sum(plain: Path, sums: Path) -> None:
    """Compares `plain` with its line in `sums`, if there is one."""
    lines = sums.read_text().splitlines() if sums.exists() else []
    for line in lines:
        expected, _, name = line.partition("  ")
        if name == plain.name:
            with plain.open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != expected:
                    raise ToolError(f"{name} does not match {sums}")
