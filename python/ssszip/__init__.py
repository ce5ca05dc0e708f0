"""A compressor for highly repetitive data, such as genome collections, with random access.

``compress``, ``decompress`` and ``open`` follow the standard modules ``gzip`` and ``lzma``.
``create`` and ``append`` archive many files, and ``Archive`` reads their sequences as
``pysam.FastaFile`` does. ``factorize`` computes LZ77 phrases. ``extract``, ``remove``,
``protect`` and ``repair`` do what the commands of those names do.

Most functions take these keywords:

- ``threads``: how many to use, or 0 for all cores. It never changes an archive.
- ``memory``: a bound in bytes, of at least 32 MiB. The default is what is available.
- ``base``: a file, or several, that the reader has too, so that the archive need hold only what is
  new. Reading takes the same.

All release the GIL while they work, and Ctrl-C stops them.
"""

from ._archive import Added, Archive, append, create
from ._errors import BadArchive, Error, MissingBase, OutputLimit, TruncatedArchive, Unsupported
from ._locate import Hit
from ._lz77 import factorize
from ._maintenance import Repaired, extract, protect, remove, repair
from ._native import VERSION
from ._streams import compress, decompress, open

__version__ = VERSION
__all__ = [
    "Added",
    "Archive",
    "BadArchive",
    "Error",
    "Hit",
    "MissingBase",
    "OutputLimit",
    "Repaired",
    "TruncatedArchive",
    "Unsupported",
    "append",
    "compress",
    "create",
    "decompress",
    "extract",
    "factorize",
    "open",
    "protect",
    "remove",
    "repair",
]
