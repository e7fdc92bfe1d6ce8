"""From a figure to the lines and files behind it, and from a file or a row to the figures that it feeds."""

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import fsum

from ...core.findings import DataError, finding
from ...core.inventory import InputFile, Inventory, Key, SetAside
from ...core.ledger import Disclosure, Line
from ...core.names import hint
from ...core.quantities.cells import Cells
from ...core.quantities.factors import USER
from ...core.quantities.terms import Term, leaves
from ...core.references import references, sectors, subsectors
from ...core.text import Text
from ..results.named_totals import is_counted, total_labels, weight_in


@dataclass(frozen=True)
class Trace:
    """One figure: a reference, a subsector, a sector, a total, or a quantity that is not an emission."""

    ref: str
    label: Text
    co2e_t: float | None  # None when there is no figure
    key: Key | None
    lines: tuple[Line, ...]
    counted_t: tuple[float, ...]  # what each line adds to the figure, in t CO2e
    cross_checks: tuple[Line, ...]
    disclosures: tuple[Disclosure, ...]
    files: tuple[InputFile, ...]  # those that its terms cite


@dataclass(frozen=True)
class Feed:
    """What a file, or one of its rows, goes into."""

    file: InputFile
    sheet: str | None
    row: int | None
    lines: tuple[Line, ...]
    cross_checks: tuple[Line, ...]
    disclosures: tuple[Disclosure, ...]
    set_aside: tuple[tuple[str | None, SetAside], ...]  # the sheets where `row` was set aside, and why


def trace(inventory: Inventory, name: str) -> Trace:
    """Raises `DataError` when `name` names no figure."""
    name, label = _figure_named(inventory, name)
    if name in total_labels(inventory):
        lines = [line for line in inventory.lines if is_counted(inventory, name, line)]
        counted = [line.mass_t * weight_in(inventory, name, line) for line in lines]
        co2e_t = fsum(counted) if lines or not name.startswith("scope") else None
    else:
        lines = [line for line in inventory.lines if _under(name, line.ref)]
        counts = [_counts_under(name, line) for line in lines]
        counted = [inventory.co2e_t(line) if yes else 0.0 for line, yes in zip(lines, counts, strict=True)]
        co2e_t = fsum(counted) if any(counts) else None
    cross_checks = tuple(line for line in inventory.cross_checks if _under(name, line.ref))
    disclosures = tuple(entry for entry in inventory.disclosures if entry.code == name)
    roots = [root for entry in (*lines, *cross_checks, *disclosures) for root in roots_of(entry)]
    used = leaves(*roots)
    files = tuple(file for file in inventory.files if any(map(_cites(file), used)))
    key = inventory.keys.get(name)
    return Trace(name, label, co2e_t, key, tuple(lines), tuple(counted), cross_checks, disclosures, files)


def feed(inventory: Inventory, path: str, sheet: str | None = None, row: int | None = None) -> Feed:
    """`path` is relative to the folder, or is the end of only one such path."""
    file = _file_named(inventory, path)
    sheets = [use.sheet for use in file.sheets if use.sheet]
    if sheet is not None and sheet not in sheets:
        raise DataError(finding("error", "trace.unknown_sheet", sheet=sheet, hint=hint(sheet, sheets)))
    if row is not None and file.role != "data":
        raise DataError(finding("error", "trace.rows_only_in_data", file=file.path))
    cites = _cites(file, sheet, row)
    # Lines share their leaves, and unpacking a large row set is the slow part.
    everything = (*inventory.lines, *inventory.cross_checks, *inventory.disclosures)
    citing = set(filter(cites, leaves(*(root for entry in everything for root in roots_of(entry)))))

    def fed(entry: Line | Disclosure) -> bool:
        return not citing.isdisjoint(leaves(*roots_of(entry)))

    set_aside = (
        (use.sheet, aside)
        for use in file.sheets
        for aside in use.set_aside
        if row is not None and sheet in (None, use.sheet) and row in aside.rows
    )
    return Feed(
        file,
        sheet,
        row,
        tuple(filter(fed, inventory.lines)),
        tuple(filter(fed, inventory.cross_checks)),
        tuple(filter(fed, inventory.disclosures)),
        tuple(set_aside),
    )


def roots_of(entry: Line | Disclosure) -> tuple[Term, ...]:
    if isinstance(entry, Line):
        return entry.mass, entry.amount
    return (entry.term,) if entry.term else ()


def cited_cells(roots: Iterable[Term]) -> list[Cells]:
    return list(dict.fromkeys(cells for leaf in leaves(*roots) for cells in leaf.cells))


def _under(name: str, ref: str) -> bool:
    return f"{ref}.".startswith(f"{name}.")


def _counts_under(name: str, line: Line) -> bool:
    """As in the report's table: a sector's sum leaves out I.4.4 and III.x.3, which others count."""
    reference = references()[line.ref]
    return line.kind != "biogenic" and (line.ref == name or reference.level != "territorial")


def _figure_named(inventory: Inventory, name: str) -> tuple[str, Text]:
    labels = {
        **{entry.code: entry.label for entry in reversed(inventory.disclosures)},
        **total_labels(inventory),
        **sectors(),
        **subsectors(),
        **{ref: reference.label for ref, reference in references().items()},
    }
    typed = name.strip().rstrip(".")  # as copied from the end of a sentence
    for spelling in (typed, typed.upper(), typed.lower()):
        if spelling in labels:
            return spelling, labels[spelling]
    raise DataError(finding("error", "trace.unknown_figure", name=name, hint=hint(name, labels)))


def _file_named(inventory: Inventory, path: str) -> InputFile:
    def spelled(text: str) -> str:
        return "/" + unicodedata.normalize("NFC", text).replace("\\", "/").removeprefix("./")

    exact = [file for file in inventory.files if spelled(file.path) == spelled(path)]
    found = exact or [file for file in inventory.files if spelled(file.path).endswith(spelled(path))]
    if len(found) != 1:
        near = hint(path, [file.path for file in found or inventory.files])
        raise DataError(finding("error", "trace.unknown_file", path=path, hint=near))
    return found[0]


def _cites(file: InputFile, sheet: str | None = None, row: int | None = None) -> Callable[[Term], bool]:
    def cites(leaf: Term) -> bool:
        if leaf.cells:
            return any(
                at.file == file.path and sheet in (None, at.sheet) and (row is None or row in at.rows)
                for at in leaf.cells
            )
        if file.role == "factors":
            return leaf.edition == USER
        # A linked farm's settings lie in a folder of their own.
        return file.role == "settings" and leaf.role == "setting" and "/" not in file.path

    return cites
