"""How much input the readers take. `docs/inputs.md` lists the same figures."""

from ...core.findings import DataError, finding
from ...core.text import t

MOST = {
    "text_bytes": 10_000_000_000,
    "rows": 60_000_000,
    "columns": 1_000,
    "cell_characters": 32_767,  # Excel's own limit
    "workbook_bytes": 200_000_000,
    "unpacked_bytes": 1_000_000_000,
    "sheet_cells": 20_000_000,  # from A1 to the last row and column that hold a value
    "document_bytes": 50_000_000,  # a PDF or a Word file
    "markup_bytes": 50_000_000,  # a web page, an XML workbook, or a Word file's unpacked text
    "pages": 300,
    "document_characters": 1_500_000,  # of a PDF
    "document_cells": 2_000_000,  # with those that spans cover
    "activities": 300_000,  # distinct combinations of a table's known columns
    "files": 5_000,
}


def within(limit: str, count: float) -> None:
    """Raises `DataError` when `count` is past that limit."""
    if count > MOST[limit]:
        what = t(f"read.limit_{limit}", most=float(MOST[limit]))
        raise DataError(finding("error", "read.too_large", what=what))
