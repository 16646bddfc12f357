"""The apostrophe that keeps a label from running as a formula in a spreadsheet."""

import re

# Text that a spreadsheet would run as a formula, after any apostrophes that already guard it.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@＝＋－＠])")


def guarded(label: str) -> str:
    return f"'{label}" if _FORMULA.match(label) else label


def unguarded(cell: str) -> str:
    """A label without the apostrophe that `guarded` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
