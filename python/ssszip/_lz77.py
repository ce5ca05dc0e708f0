"""LZ77 factorization."""

from typing import TYPE_CHECKING, Literal

from . import _native
from ._arguments import as_bytes

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def factorize(
    data: "ReadableBuffer",
    mode: Literal["approx", "exact", "sa"] = "approx",
    *,
    tau: int = 512,
    threads: int = 0,
    low_memory: bool = False,
) -> memoryview:
    """Cuts ``data`` into phrases, each a literal byte or a copy of earlier bytes.

    The result has a row of two unsigned 64-bit numbers for each phrase: the position of its source
    and its length, or its byte and 0. ``numpy.asarray`` takes it without a copy.

    ``"approx"`` gives somewhat more phrases than needed, quickly. ``"exact"`` gives the fewest, and
    so does ``"sa"``, which suits data with few repeats. About two in ``tau`` positions are sampled.
    ``low_memory`` makes the exact mode smaller and slower. ``data`` must not change meanwhile.

    >>> factorize(b"abababc", "exact").tolist()
    [[97, 0], [98, 0], [0, 4], [99, 0]]
    """
    return memoryview(_native.factorize(as_bytes(data), mode, tau, threads, low_memory))
