"""A second decoder for .sssz, written from format-spec.md alone to show that the page suffices.

It is slow, keeps everything in memory, and lacks bases and the backend bsc.
"""

import argparse
import sys
from pathlib import Path

from container import decode_archive
from conventions import Damaged, Unsupported


def main() -> None:
    parser = argparse.ArgumentParser(description="Write an archive's content to standard output.")
    parser.add_argument("archive", type=Path)
    path = parser.parse_args().archive
    try:
        # Nothing is written until all checks have passed.
        frames = list(decode_archive(path.read_bytes()))
        sys.stdout.buffer.writelines(frames)
    except Damaged as error:
        sys.exit(f"{path}: damaged: {error}")
    except Unsupported as error:
        sys.exit(f"{path}: unsupported: {error}")
    except OSError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
