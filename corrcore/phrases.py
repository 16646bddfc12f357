"""Small pieces of the sentences that users read."""

from collections.abc import Iterable


def quoted(cell: object) -> str:
    """A cell or a name, short enough for a message."""
    text = " ".join(str(cell).split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def listed(items: Iterable[object], most: int = 6) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
