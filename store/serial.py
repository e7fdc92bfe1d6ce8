"""Inventories and factor tables as JSON, for the database, bundles and other processes.

What one release writes, every later one reads: a field may be added with a default, and any other change
needs a new `FORMAT` and a step that converts the old one.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from ..core.findings import DataError, finding
from ..core.inventory import Inventory
from ..core.names import vocabulary
from ..core.quantities.cells import RowSet
from ..core.quantities.factors import Factor, Factors
from ..core.quantities.formula import evaluate
from ..core.quantities.terms import Term, operand
from ..core.references import references
from ..core.settings import Settings
from ..core.settings.base import FIRST_YEAR, LAST_YEAR
from ..core.settings.farm import FarmSettings
from .codec import Malformed, Reader, Writer

FORMAT = 1
MOST_ROWS = 100_000_000  # in one row set
MOST_PACKED_ROWS = 2_000_000_000  # in all the row sets of a document


def inventory_to_json(inventory: Inventory) -> bytes:
    writer = Writer()
    names = [field.name for field in fields(inventory) if field.name != "settings"]
    return dumps(
        {
            "format": FORMAT,
            "farm": isinstance(inventory.settings, FarmSettings),
            "settings": settings_json(inventory.settings),
            **{name: writer.write(getattr(inventory, name)) for name in names},
            "terms": writer.terms,
            "row_sets": writer.row_sets,
        }
    )


def settings_json(settings: Settings) -> dict[str, Any]:
    """Only what the user gave, so that a default is still known to be one."""
    return settings.model_dump(mode="json", exclude_unset=True, round_trip=True, by_alias=True)


def inventory_from_json(raw: bytes, file: str | None = None) -> Inventory:
    """Raises `DataError`, placed at `file`, for anything but a whole inventory."""
    with document(raw, file) as table:
        reader = Reader(table)
        model = FarmSettings if table.get("farm") else Settings
        try:
            settings = model.model_validate(table.get("settings"), extra="ignore")
        except ValidationError as error:
            raise Malformed("settings", *error.errors()[0]["loc"]) from None
        inventory: Inventory = reader.record(Inventory, table, settings=settings)
        _check_row_sets(reader.pools[RowSet])
        _check_terms(reader.pools[Term])
        _check_lines(inventory)
        return inventory


def factors_to_json(factors: Factors) -> bytes:
    """The rows in force. Their order is kept, since calculators may go through a parameter's keys."""
    rows = Writer().write(list(factors.rows.values()))
    return dumps({"format": FORMAT, "edition": factors.edition, "rows": rows})


def factors_from_json(raw: bytes, file: str | None = None) -> Factors:
    with document(raw, file) as table:
        reader = Reader({})
        edition = reader.at("edition", str, table.get("edition"))
        return Factors(edition, reader.at("rows", tuple[Factor, ...], table.get("rows")))


def dumps(table: dict[str, Any]) -> bytes:
    """One line for each entry of a list, so that a text editor and `diff` can show it."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def entry(value: Any) -> str:
        if value and isinstance(value, list):
            return "[\n" + ",\n".join(map(compact, value)) + "\n]"
        return compact(value)

    text = "{\n" + ",\n".join(f"{compact(key)}: {entry(value)}" for key, value in table.items()) + "\n}\n"
    return text.encode("utf-8", errors="replace")


@contextmanager
def document(raw: bytes, file: str | None, newest: int = FORMAT) -> Iterator[dict[str, Any]]:
    """A JSON object of a format that this release knows. A `Malformed` in the block becomes a finding."""
    try:
        try:
            table = json.loads(raw, object_pairs_hook=_without_repeats)
            json.dumps(table, ensure_ascii=False).encode()  # fails on half a surrogate pair, as a page would
        except (ValueError, RecursionError):
            raise Malformed from None
        if not isinstance(table, dict) or type(table.get("format")) is not int or table["format"] < 1:
            raise Malformed("format")
        if table["format"] > newest:
            found = finding("error", "store.newer_format", found=str(table["format"])[:20], known=newest)
            raise DataError(replace(found, file=file))
        yield table
    except Malformed as error:
        raise DataError(replace(finding("error", "store.malformed", where=str(error)), file=file)) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # With a key given twice, a person would read one value and the program another.
    table = dict(pairs)
    if len(table) < len(pairs):
        raise Malformed
    return table


def _check_row_sets(row_sets: list[RowSet]) -> None:
    if sum(rows.count for rows in row_sets if rows.packed and rows.count > 0) > MOST_PACKED_ROWS:
        raise Malformed("row_sets")
    for position, rows in enumerate(row_sets):
        if not (rows.first >= 0 and 0 <= rows.count <= MOST_ROWS and _unpacks(rows)):
            raise Malformed("row_sets", position)


def _unpacks(rows: RowSet) -> bool:
    if not rows.packed:
        return True
    size_bytes = (rows.count - 1) * rows.packed[0]
    if rows.packed[0] not in (1, 2, 4, 8) or not 0 < size_bytes <= 4 * MOST_ROWS:
        return False
    try:
        return len(zlib.decompressobj().decompress(rows.packed[1:], size_bytes)) == size_bytes
    except zlib.error:
        return False


def _check_terms(terms: list[Term]) -> None:
    for position, term in enumerate(terms):
        if term.role != "derived":
            continue
        try:
            with np.errstate(all="ignore"):
                value = evaluate(term.formula, {name: operand(x.value) for name, x in term.inputs.items()})
            fits = np.shape(value) == np.shape(term.value)
        except (SyntaxError, ValueError, LookupError, ArithmeticError, RecursionError, MemoryError):
            fits = False
        if not fits:
            raise Malformed("terms", position, "formula")


def _check_lines(inventory: Inventory) -> None:
    for name, lines in (("lines", inventory.lines), ("cross_checks", inventory.cross_checks)):
        for position, line in enumerate(lines):
            numbers = not any(isinstance(term.value, tuple) for term in (line.mass, line.amount))
            if not (numbers and line.ref in references() and line.gas in inventory.gwps):
                raise Malformed(name, position)
    if not FIRST_YEAR <= inventory.year <= LAST_YEAR:
        raise Malformed("year")
    if not inventory.gwps.keys() <= vocabulary("gas").entries.keys():
        raise Malformed("gwps")
    if any(ref not in references() or key.ref != ref for ref, key in inventory.keys.items()):
        raise Malformed("keys")
