"""The JSON of `cantonal trace --json`. Each line holds all that is needed to evaluate it again."""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np

from ...core.findings import column_letters
from ...core.inventory import InputFile, Inventory
from ...core.ledger import Disclosure, Line
from ...core.quantities.cells import Cells, RowSet
from ...core.quantities.terms import Term, walk
from ...core.text import Lang
from ..results.summary import head_json, line_json
from .trace import Feed, Trace, roots_of

MOST_RANGES = 10_000


def trace_json(inventory: Inventory, traced: Trace, lang: Lang = "es") -> dict[str, Any]:
    writer = _Writer(inventory, lang)
    key = traced.key
    return head_json(inventory) | {
        "ref": traced.ref,
        "label": traced.label(lang),
        "co2e_t": traced.co2e_t,
        "key": key and key.code,
        "reason": key and key.reason,
        "included_in": key and key.included_in,
        "lines": [
            writer.line(line) | {"counted_co2e_t": counted}
            for line, counted in zip(traced.lines, traced.counted_t, strict=True)
        ],
        "cross_checks": [writer.line(line) for line in traced.cross_checks],
        "disclosures": [_disclosure(entry, lang) | writer.terms(entry) for entry in traced.disclosures],
        "files": [file_json(file, lang) for file in traced.files],
    }


def feed_json(inventory: Inventory, fed: Feed, lang: Lang = "es") -> dict[str, Any]:
    return head_json(inventory) | {
        "file": file_json(fed.file, lang),
        "sheet": fed.sheet,
        "row": fed.row,
        "refs": list(dict.fromkeys(line.ref for line in fed.lines)),
        "lines": [line_json(inventory, line, lang) for line in fed.lines],
        "cross_checks": [line_json(inventory, line, lang) for line in fed.cross_checks],
        "disclosures": [_disclosure(entry, lang) for entry in fed.disclosures],
        "set_aside": [
            {"sheet": sheet, "reason": aside.reason, "label": aside.label(lang)}
            for sheet, aside in fed.set_aside
        ],
    }


def balance_json(inventory: Inventory, lang: Lang = "es") -> dict[str, Any]:
    return head_json(inventory) | {"files": [file_json(file, lang) for file in inventory.files]}


def file_json(file: InputFile, lang: Lang) -> dict[str, Any]:
    sheets = [
        {
            "sheet": use.sheet,
            "source": use.source,
            "rows_read": use.rows_read,
            "rows_used": use.rows_used,
            "set_aside": [
                {"reason": aside.reason, "label": aside.label(lang), "rows": _rows(aside.rows)}
                for aside in use.set_aside
            ],
        }
        for use in file.sheets
    ]
    return {
        "path": file.path,
        "sha256": file.sha256,
        "size_bytes": file.size_bytes,
        "role": file.role,
        "sheets": sheets,
    }


def _disclosure(entry: Disclosure, lang: Lang) -> dict[str, Any]:
    return {"code": entry.code, "label": entry.label(lang), "value": entry.value, "unit": entry.unit}


def _rows(rows: RowSet) -> dict[str, Any]:
    """Every row is in `ranges` or, when they are too scattered to list, in `packed`."""
    if not rows.packed:
        return {
            "first": rows.first,
            "count": rows.count,
            "ranges": [[rows.first, rows.first + rows.count - 1]],
        }
    numbers = rows.numbers()
    breaks = np.flatnonzero(np.diff(numbers) != 1)
    if len(breaks) >= MOST_RANGES:
        return {"first": rows.first, "count": rows.count, "packed": base64.b64encode(rows.packed).decode()}
    ranges = np.column_stack((numbers[np.r_[0, breaks + 1]], numbers[np.r_[breaks, -1]]))
    return {"first": rows.first, "count": rows.count, "ranges": ranges.tolist()}


class _Writer:
    def __init__(self, inventory: Inventory, lang: Lang) -> None:
        self.inventory = inventory
        self.lang: Lang = lang
        self.sha256 = {file.path: file.sha256 for file in inventory.files}

    def line(self, line: Line) -> dict[str, Any]:
        gwp = self.inventory.gwps[line.gas]
        return line_json(self.inventory, line, self.lang) | {
            "equation": line.method.equation(self.lang),
            "gwp": {"value": gwp.value, "origin": gwp.origin(self.lang)},
            "quality": line.quality,
            "confidential": line.confidential,
            "references": list(line.references),
            "notes": [note(self.lang) for note in line.notes],
            **self.terms(line),
        }

    def terms(self, entry: Line | Disclosure) -> dict[str, Any]:
        """Each term comes after its inputs, which it cites by position; `result` is the figure's own."""
        roots = roots_of(entry)
        positions = {term: position for position, term in enumerate(walk(*roots))}
        return {
            "result": positions[roots[0]] if roots else None,
            "terms": [self._term(term, positions) for term in positions],
        }

    def _term(self, term: Term, positions: dict[Term, int]) -> dict[str, Any]:
        optional = {
            "years": list(term.index),
            "formula": term.formula,
            "inputs": {name: positions[child] for name, child in term.inputs.items()},
            "id": term.id,
            "edition": term.edition,
            "origin": term.origin and term.origin(self.lang),
            "uncertainty": term.uncertainty and asdict(term.uncertainty),
            "cells": [self._cells(at) for at in term.cells],
        }
        value = list(term.value) if isinstance(term.value, tuple) else term.value
        always = {"label": term.label(self.lang), "role": term.role, "value": value, "unit": term.unit}
        return always | {key: given for key, given in optional.items() if given}

    def _cells(self, at: Cells) -> dict[str, Any]:
        return {
            "file": at.file,
            "sha256": self.sha256.get(at.file),
            "sheet": at.sheet,
            "column": at.column,
            "column_letter": None if at.column_index is None else column_letters(at.column_index),
            "rows": _rows(at.rows),
        }
