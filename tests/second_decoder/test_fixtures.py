"""Holds the second decoder to the table in tests/fixtures/README.md."""

import hashlib
import re
import subprocess
import sys
import unittest
from pathlib import Path
from typing import NamedTuple

from container import decode_archive
from conventions import Damaged, MissingBase, Unsupported
from records import MAGIC

HERE = Path(__file__).resolve().parent
FIXTURES = HERE.parent / "fixtures"
NEEDS_LIBBSC = "good-bsc.sssz"


class Row(NamedTuple):
    expected: str
    bases: list[str]


def read_table() -> dict[str, Row]:
    """The rows, by the name of their archive."""
    lines = (FIXTURES / "README.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip() for cell in line.split("|")] for line in lines if line.startswith("|")]
    return {
        row[1]: Row(row[2], re.findall(r"--base ([^`\s]+)", row[3]))
        for row in rows
        if row[1].endswith(".sssz")
    }


TABLE = read_table()


def named(prefix: str) -> list[str]:
    return [name for name in TABLE if name.startswith(prefix)]


def base_content(name: str) -> bytes:
    """A base is a plain file, or the content of an archive."""
    data = (FIXTURES / name).read_bytes()
    return b"".join(decode_archive(data)) if data.startswith(MAGIC) else data


def content_hash(name: str) -> str:
    bases = [base_content(base) for base in TABLE[name].bases]
    digest = hashlib.sha256()
    for content in decode_archive((FIXTURES / name).read_bytes(), bases):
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
                    self.assertEqual(content_hash(name), TABLE[name].expected)

    def test_bad_archives_are_damaged(self) -> None:
        for name in named("bad-"):
            with self.subTest(name), self.assertRaises(Damaged):
                content_hash(name)

    def test_unsupported_archives_are_refused(self) -> None:
        for name in [*named("unsupported-"), NEEDS_LIBBSC]:
            with self.subTest(name), self.assertRaises(Unsupported):
                content_hash(name)

    def test_a_base_with_one_wrong_bit_is_not_taken(self) -> None:
        for name in named("good-"):
            if bases := [base_content(base) for base in TABLE[name].bases]:
                bases[0] = bytes([bases[0][0] ^ 1]) + bases[0][1:]
                with self.subTest(name), self.assertRaises(MissingBase):
                    list(decode_archive((FIXTURES / name).read_bytes(), bases))

    def test_command_writes_the_content(self) -> None:
        result = run_command("good-stored.sssz")
        self.assertEqual((result.returncode, result.stderr), (0, b""))
        digest = hashlib.sha256(result.stdout).hexdigest()
        self.assertEqual(digest, TABLE["good-stored.sssz"].expected)

    def test_command_refuses_in_one_line(self) -> None:
        for name, word in ("bad-content-check.sssz", b"damaged"), (NEEDS_LIBBSC, b"unsupported"):
            with self.subTest(name):
                result = run_command(name)
                self.assertEqual((result.returncode, result.stdout), (1, b""))
                self.assertEqual(len(result.stderr.splitlines()), 1)
                self.assertIn(word, result.stderr)
