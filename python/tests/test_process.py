"""The command, signals, and the GIL."""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path

import pytest

import ssszip

COMMAND = Path(sysconfig.get_path("scripts")) / "ssszip"
CAN_MOUNT = shutil.which("fusermount3") is not None and os.access("/dev/fuse", os.W_OK)


def test_the_command_and_the_module_read_each_other(content: bytes) -> None:
    subprocess.run([COMMAND, "a.fa"], check=True)
    with ssszip.open("a.fa.sssz") as file:
        assert file.read() == content
    assert subprocess.check_output([COMMAND, "-d"], input=ssszip.compress(content)) == content
    assert subprocess.run([COMMAND, "-d", "missing.sssz"]).returncode == 1
    assert subprocess.run([COMMAND, "--no-such-flag"]).returncode == 2
    version = subprocess.check_output([COMMAND, "--version"], text=True)
    assert version.split() == ["ssszip", ssszip.__version__]


@pytest.mark.skipif(not CAN_MOUNT, reason="needs FUSE")
def test_the_command_mounts(content: bytes) -> None:
    ssszip.create("all.sssz", "a.fa", 1)
    subprocess.run([COMMAND, "mount", "all.sssz", "mnt"], check=True)
    try:
        assert Path("mnt/a.fa").read_bytes() == content
    finally:
        subprocess.run(["fusermount3", "-u", "mnt"], check=True)


def test_ctrl_c_stops_create_and_leaves_no_file(content: bytes) -> None:
    """The input never ends, and comes from a thread that needs the GIL."""
    # In a background job SIGINT is ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.mkfifo("endless")
    names = sorted(os.listdir())

    def feed() -> None:
        with contextlib.suppress(BrokenPipeError), open("endless", "wb", buffering=0) as pipe:
            pipe.write(content)
            os.kill(os.getpid(), signal.SIGINT)
            while True:
                pipe.write(content)

    feeder = threading.Thread(target=feed, daemon=True)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        ssszip.create("all.sssz", "endless")
    feeder.join()
    assert sorted(os.listdir()) == names


@pytest.mark.parametrize(
    "call",
    [
        lambda data: ssszip.compress(data, 9, threads=1),
        lambda data: ssszip.factorize(data, "exact", threads=1),
    ],
    ids=["compress", "factorize"],
)
def test_a_signal_stops_a_long_call(call: Callable[[bytearray], object]) -> None:
    """The signal comes by processor time, of which the call needs hundreds of times more."""
    data = bytearray(random.Random(1).randbytes(48 << 20))

    def interrupt(*_: object) -> None:
        # Only a call that is still under way holds the buffer.
        with pytest.raises(BufferError):
            data.append(0)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            call(data)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
