"""The ``ssszip`` command, which is the same program that cargo installs."""

import signal
import sys

from ._native import run_program


def main() -> None:
    # The program handles the signal itself, unless it was started with the signal ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(run_program(sys.argv))


if __name__ == "__main__":
    sys.argv[0] = "ssszip"
    main()
