"""factorize, and its buffer."""

from typing import Literal

import numpy
import pytest

import ssszip


@pytest.mark.parametrize("mode", ["approx", "exact", "sa"])
def test_the_phrases_spell_the_text(content: bytes, mode: Literal["approx", "exact", "sa"]) -> None:
    text = bytearray()
    for source, length in numpy.asarray(ssszip.factorize(content[:200_000], mode)).tolist():
        if length == 0:
            text.append(source)
        for offset in range(length):
            text.append(text[source + offset])
    assert text == content[:200_000]


def test_numpy_shares_the_buffer() -> None:
    phrases = ssszip.factorize(b"abababc", "exact")
    table = numpy.asarray(phrases)
    assert numpy.shares_memory(table, numpy.frombuffer(phrases, numpy.uint64))
    del phrases
    assert table.dtype == numpy.uint64
    assert table.tolist() == [[97, 0], [98, 0], [0, 4], [99, 0]]
    assert numpy.asarray(ssszip.factorize(b"")).shape == (0, 2)


def test_bad_arguments() -> None:
    with pytest.raises(ValueError):
        ssszip.factorize(b"abc", tau=1)
    with pytest.raises(ValueError):
        ssszip.factorize(b"abc", "best")  # type: ignore[arg-type]
