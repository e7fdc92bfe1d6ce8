"""`resultados.csv`: the ledger, for programs. Columns may be added; none is ever removed or renamed."""

import csv
import io
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...analysis.publication.public_copy import for_publication
from ...analysis.results.summary import line_json
from ...analysis.uncertainty.ranges import Estimate, uncertainty_by_line
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.cells import RowSet, row_set
from ...core.quantities.terms import Term, leaves, worst_quality
from ...core.references import references
from ...core.run import Run
from ...core.text import Lang
from .calculation import calculation

COLUMNS = (
    *("ref", "activity", "method", "gas", "kind", "mass_t", "co2e_t"),
    *("place", "year", "amount", "unit", "equation", "factors", "data_quality", "factor_quality"),
    *("uncertainty_lower_pct", "uncertainty_upper_pct", "uncertainty_complete", "input_rows"),
    *("references", "notes", "source", "scope", "gwp_set", "gwp", "kyoto_co2e_t", "key", "confidential"),
    "calculation",
)
_LISTED_ROLES = ("factor", "setting", "assumption", "attribute")  # the last, such as a fuel's own heat value
_MOST_RUNS = 50  # of row numbers; `cantonal trace` gives them all
_LONGEST_TEXT = 32_000  # what a spreadsheet's cell holds
# A Costa Rican Excel splits this file at semicolons, so a cell may also start after one.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


def render_ledger_csv(run: Run, lang: Lang = "es", public: bool = False) -> bytes:
    inventory = (for_publication(run) if public else run).inventory
    output = io.StringIO()
    writer = csv.DictWriter(output, COLUMNS)
    writer.writeheader()
    for line, estimate in uncertainty_by_line(inventory).items():
        writer.writerow(
            {name: _inert(value) for name, value in _row(inventory, line, estimate, lang).items()}
        )
    return output.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles the accents


def _row(inventory: Inventory, line: Line, estimate: Estimate, lang: Lang) -> dict[str, object]:
    used, limits, key = leaves(line.mass, line.amount), estimate.propagated, inventory.keys.get(line.ref)
    return line_json(inventory, line, lang) | {
        "place": line.place,
        "year": line.year,
        "amount": line.amount.number,
        "unit": line.amount.unit,
        "equation": line.method.equation(lang),
        "factors": _listed(_factor(x, lang) for x in used if x.role in _LISTED_ROLES),
        "data_quality": line.quality,
        "factor_quality": worst_quality([term.quality for term in used]),
        "uncertainty_lower_pct": _rounded(limits.lower_pct) if limits else None,
        "uncertainty_upper_pct": _rounded(limits.upper_pct) if limits else None,
        "uncertainty_complete": limits is not None and not estimate.unstated_share,
        "input_rows": _input_rows(used),
        "references": _listed(line.references),
        "notes": _listed(note(lang) for note in line.notes),
        "source": line.source,
        "scope": references()[line.ref].scope,
        "gwp_set": inventory.gwp_set,
        "gwp": inventory.gwps[line.gas].value,
        "kyoto_co2e_t": inventory.kyoto_co2e_t(line),
        "key": key.code if key else None,
        "confidential": line.confidential,
        "calculation": calculation(line.mass, _LONGEST_TEXT),
    }


def _input_rows(used: list[Term]) -> str:
    by_table: dict[str, set[RowSet]] = {}
    for at in (at for term in used for at in term.cells):
        by_table.setdefault(f"{at.file}[{at.sheet}]" if at.sheet else at.file, set()).add(at.rows)
    return _listed(f"{table}: {_described(frozenset(rows))}" for table, rows in by_table.items())


@lru_cache(maxsize=8)  # the gases of one activity follow each other, and may share a million rows
def _described(sets: frozenset[RowSet]) -> str:
    if len(sets) > 1:
        return row_set(np.unique(np.concatenate([rows.numbers() for rows in sets]))).describe(_MOST_RUNS)
    return next(iter(sets)).describe(_MOST_RUNS)


def _factor(term: Term, lang: Lang) -> str:
    origin = f"({term.origin(lang)})" if term.origin else ""
    return " ".join(filter(None, [f"{term.label(lang)} = {term.value}", term.unit, origin]))


def _listed(parts: Iterable[str]) -> str:
    return " | ".join(dict.fromkeys(parts))


def _rounded(pct: float | None) -> float | None:
    return None if pct is None else round(pct, 4)


def _inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    shortened = value if len(value) <= _LONGEST_TEXT else value[:_LONGEST_TEXT] + "…"
    return _FORMULA_START.sub(r"\1'", shortened.replace("\0", ""))
