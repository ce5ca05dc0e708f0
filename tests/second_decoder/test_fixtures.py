"""Holds the second decoder to the table in tests/fixtures/README.md."""

import hashlib
import subprocess
import sys
import unittest
from pathlib import Path

from container import decode_archive
from conventions import Damaged, Unsupported

HERE = Path(__file__).resolve().parent
FIXTURES = HERE.parent / "fixtures"
NEEDS_LIBBSC = "good-bsc.sssz"


def read_table() -> dict[str, str]:
    """Each archive's name, and what is expected of it."""
    lines = (FIXTURES / "README.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.split("|")] for line in lines if line.startswith("|")]
    return {row[1]: row[2] for row in rows if row[1].endswith(".sssz")}


TABLE = read_table()


def named(prefix: str) -> list[str]:
    return [name for name in TABLE if name.startswith(prefix)]


def content_hash(name: str) -> str:
    digest = hashlib.sha256()
    for content in decode_archive((FIXTURES / name).read_bytes()):
        digest.update(content)
    return digest.hexdigest()


def run_command(name: str) -> subprocess.CompletedProcess[bytes]:
    command = [sys.executable, str(HERE / "decode.py"), str(FIXTURES / name)]
    return subprocess.run(command, capture_output=True, check=False)


class FixtureTest(unittest.TestCase):
    def test_every_archive_is_tested(self) -> None:
        tested = named("good-") + named("bad-") + named("unsupported-")
        self.assertCountEqual(tested, [path.name for path in FIXTURES.glob("*.sssz")])

    def test_good_archives_give_their_content(self) -> None:
        for name in named("good-"):
            if name != NEEDS_LIBBSC:
                with self.subTest(name):
                    self.assertEqual(content_hash(name), TABLE[name])

    def test_bad_archives_are_damaged(self) -> None:
        for name in named("bad-"):
            with self.subTest(name), self.assertRaises(Damaged):
                content_hash(name)

    def test_unsupported_archives_are_refused(self) -> None:
        for name in [*named("unsupported-"), NEEDS_LIBBSC]:
            with self.subTest(name), self.assertRaises(Unsupported):
                content_hash(name)

    def test_command_writes_the_content(self) -> None:
        result = run_command("good-stored.sssz")
        self.assertEqual((result.returncode, result.stderr), (0, b""))
        self.assertEqual(hashlib.sha256(result.stdout).hexdigest(), TABLE["good-stored.sssz"])

    def test_command_refuses_in_one_line(self) -> None:
        for name, word in ("bad-content-check.sssz", b"damaged"), (NEEDS_LIBBSC, b"unsupported"):
            with self.subTest(name):
                result = run_command(name)
                self.assertEqual((result.returncode, result.stdout), (1, b""))
                self.assertEqual(len(result.stderr.splitlines()), 1)
                self.assertIn(word, result.stderr)
