"""The office's table of figures for the whole country."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..core.data import config_toml
from ..core.findings import DataError, finding
from ..sources.external.titled import Titled, find_table
from ..sources.formats.grid import read_grids


def read_statistics(path: Path, is_category: Callable[[str], bool]) -> list[tuple[str, float, str]]:
    """Each row's category, its t CO2e and its source. A row with a key or no figure is passed over."""
    titles = config_toml("imports")["statistics"]
    table = find_table(read_grids(path), path.name, titles, ("category", "co2e_t"))
    figures = list(_figures(table, is_category)) if table else []
    if table and table.faults:
        raise DataError(*table.faults)
    if not figures:
        raise DataError(replace(finding("error", "national.statistics_columns"), file=path.name))
    return figures


def _figures(table: Titled, is_category: Callable[[str], bool]) -> Iterator[tuple[str, float, str]]:
    for row in table.rows:
        if (co2e_t := table.number(row, "co2e_t")) is None:
            continue
        written = table.text(row, "category")
        code = written.partition(" ")[0].rstrip(".").upper()
        if code[:1].isdigit():  # 1.A.3.B is 1A3b
            code = code.replace(".", "")
            code = code[:3] + code[3:].lower() if "-" not in code else code
        if code and is_category(code):
            yield code, co2e_t, table.text(row, "source") or table.file
        else:
            found = finding("error", "national.statistics_category", value=written)
            table.faults.append(table.at(found, row, "category"))
