"""What can be wrong with an archive. Other failures raise Python's own exceptions."""


class Error(OSError):
    """An archive cannot be read. As ``gzip.BadGzipFile``, it is an ``OSError``."""


class BadArchive(Error):
    """The data is no archive, or is damaged."""


class TruncatedArchive(BadArchive, EOFError):
    """The archive stops before its end. As in ``gzip`` and ``lzma``, it is an ``EOFError``."""


class Unsupported(Error):
    """The archive needs a later release, or something that this build lacks."""


class MissingBase(Error):
    """The archive was made against a base that was not given."""


class OutputLimit(Error):
    """The content is longer than ``max_output`` allows."""
