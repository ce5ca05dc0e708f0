"""A second decoder for .sssz, written from format-spec.md alone to show that the page suffices.

It is slow, keeps everything in memory, and lacks the backend bsc.
"""

import argparse
import sys
from pathlib import Path

from container import decode_archive
from conventions import Damaged, MissingBaseFile, Unsupported


def main() -> None:
    parser = argparse.ArgumentParser(description="Write an archive's content to standard output.")
    parser.add_argument("archive", type=Path)
    parser.add_argument(
        "--base",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a file that the archive was compressed against; may be repeated, in any order",
    )
    arguments = parser.parse_args()
    path = arguments.archive
    try:
        base_files = [base_file.read_bytes() for base_file in arguments.base]
        # Nothing is written until all checks have passed.
        frames = list(decode_archive(path.read_bytes(), base_files))
        sys.stdout.buffer.writelines(frames)
    except Damaged as error:
        sys.exit(f"{path}: damaged: {error}")
    except Unsupported as error:
        sys.exit(f"{path}: unsupported: {error}")
    except MissingBaseFile as error:
        sys.exit(f"{path}: give --base for {error}")
    except OSError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
