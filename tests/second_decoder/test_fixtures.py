"""Holds the second decoder to the table in tests/fixtures/README.md."""

import hashlib
import re
import subprocess
import sys
import tempfile
import unittest
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from blocks import MAGIC
from container import decode_archive
from conventions import Damaged, MissingBaseFile, Unsupported

HERE = Path(__file__).resolve().parent
FIXTURES = HERE.parent / "fixtures"
NEEDS_LIBBSC = "good-bsc.sssz"
NEEDS_A_BASE_FILE = "good-2-based.sssz"


class Row(NamedTuple):
    expected: str
    base_files: list[str]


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


def base_file_content(name: str) -> bytes:
    """A base file is a plain file, or the content of an archive."""
    data = (FIXTURES / name).read_bytes()
    return b"".join(decode_archive(data)) if data.startswith(MAGIC) else data


def content_hash(name: str) -> str:
    base_files = [base_file_content(base_file) for base_file in TABLE[name].base_files]
    digest = hashlib.sha256()
    for content in decode_archive((FIXTURES / name).read_bytes(), base_files):
        digest.update(content)
    return digest.hexdigest()


def run_command(name: str, *options: str) -> subprocess.CompletedProcess[bytes]:
    command = [sys.executable, str(HERE / "decode.py"), *options, str(FIXTURES / name)]
    return subprocess.run(command, capture_output=True, check=False)


class FixtureTest(unittest.TestCase):
    def test_every_archive_is_tested(self) -> None:
        tested = named("good-") + named("bad-") + named("unsupported-")
        self.assertCountEqual(tested, [path.name for path in FIXTURES.glob("*.sssz")])

    def test_good_archives_give_their_content(self) -> None:
        names = [name for name in named("good-") if name != NEEDS_LIBBSC]
        with ProcessPoolExecutor() as pool:
            hashes = {name: pool.submit(content_hash, name) for name in names}
        for name, digest in hashes.items():
            with self.subTest(name):
                self.assertEqual(digest.result(), TABLE[name].expected)

    def test_bad_archives_are_damaged(self) -> None:
        for name in named("bad-"):
            with self.subTest(name), self.assertRaises(Damaged):
                content_hash(name)

    def test_unsupported_archives_are_refused(self) -> None:
        for name in [*named("unsupported-"), NEEDS_LIBBSC]:
            with self.subTest(name), self.assertRaises(Unsupported):
                content_hash(name)

    def test_a_base_file_with_one_wrong_bit_is_not_taken(self) -> None:
        base_file = bytearray(base_file_content(TABLE[NEEDS_A_BASE_FILE].base_files[0]))
        base_file[0] ^= 1
        with self.assertRaises(MissingBaseFile):
            list(decode_archive((FIXTURES / NEEDS_A_BASE_FILE).read_bytes(), [bytes(base_file)]))

    def test_command_writes_the_content(self) -> None:
        result = run_command("good-stored.sssz")
        self.assertEqual((result.returncode, result.stderr), (0, b""))
        digest = hashlib.sha256(result.stdout).hexdigest()
        self.assertEqual(digest, TABLE["good-stored.sssz"].expected)

    def test_command_takes_a_base_file(self) -> None:
        row = TABLE[NEEDS_A_BASE_FILE]
        with tempfile.TemporaryDirectory() as folder:
            base_file = Path(folder, "base")
            base_file.write_bytes(base_file_content(row.base_files[0]))
            result = run_command(NEEDS_A_BASE_FILE, "--base", str(base_file))
        self.assertEqual(hashlib.sha256(result.stdout).hexdigest(), row.expected)

    def test_command_refuses_in_one_line(self) -> None:
        words = {
            "bad-content-check.sssz": b"damaged",
            NEEDS_LIBBSC: b"unsupported",
            NEEDS_A_BASE_FILE: b"--base",
        }
        for name, word in words.items():
            with self.subTest(name):
                result = run_command(name)
                self.assertEqual((result.returncode, result.stdout), (1, b""))
                self.assertEqual(len(result.stderr.splitlines()), 1)
                self.assertIn(word, result.stderr)
