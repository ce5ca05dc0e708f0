"""Regions, as samtools writes them."""


def split_region(region: str) -> tuple[str, int, int | None]:
    """``NAME:FROM-TO`` as a name, a start and an end that count from 0, the end excluded.

    Either position may be missing, and may have commas between its digits.
    """
    name, _, positions = region.rpartition(":")
    first, _, last = positions.replace(",", "").partition("-")
    try:
        return name, int(first or 1) - 1, int(last) if last else None
    except ValueError:
        raise ValueError(f"{region!r} is neither a record nor a valid region") from None
