"""Small collections of genomes, made anew for each run."""

import random
from pathlib import Path

import pytest


def genomes(prefix: str, count: int, length: int, width: int) -> bytes:
    """Variants of one ancestor, with some lower case and a run of N."""
    ancestor = random.Random(0).choices("ACGT", k=length)
    chance = random.Random(prefix)
    lines = []
    for number in range(count):
        bases = ancestor[: length - chance.randrange(100)]
        for _ in range(20):
            bases[chance.randrange(len(bases))] = chance.choice("ACGT")
        text = "".join(bases)
        text = text[:500] + text[500:900].lower() + "N" * 70 + text[900:]
        lines.append(f">{prefix}{number} sample {number}")
        lines += [text[at : at + width] for at in range(0, len(text), width)]
    return "\n".join([*lines, ""]).encode()


@pytest.fixture(scope="session")
def content() -> bytes:
    return genomes("a", 30, 40_000, 60)


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, content: bytes) -> None:
    """Each test works in a folder of its own, which has a.fa and b.fa."""
    monkeypatch.chdir(tmp_path)
    Path("a.fa").write_bytes(content)
    Path("b.fa").write_bytes(genomes("b", 3, 5_000, 80))
