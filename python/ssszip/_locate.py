"""The queries and the hits of ``Archive.locate``."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Literal, NamedTuple, TypeAlias

from . import _native

Queries: TypeAlias = str | Iterable[str] | Mapping[str, str]


class Hit(NamedTuple):
    """A place where a query fits. ``start`` and ``end`` count from 0, as ``fetch`` takes them."""

    file: str
    record: str
    query: str
    strand: Literal["+", "-"]
    start: int
    end: int
    differences: int
    match: str


def named(queries: Queries) -> list[tuple[str, str]]:
    """Each query behind its name. One that has no name goes by its letters."""
    if isinstance(queries, str):
        return [(queries, queries)]
    if isinstance(queries, Mapping):
        return list(queries.items())
    return [(query, query) for query in queries]


def each_hit(hits: _native.Hits, names: list[str]) -> Iterator[Hit]:
    # The traceback of a Ctrl-C may keep `hits` alive for long.
    with closing(hits):
        while batch := hits.next_batch():
            for file, record, query, is_reverse, start, end, differences, match in batch:
                strand: Literal["+", "-"] = "-" if is_reverse else "+"
                yield Hit(file, record, names[query], strand, start, end, differences, match)
