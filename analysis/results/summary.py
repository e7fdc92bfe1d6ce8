"""The JSON of `resumen.json` and `check --json`. Keys may be added; none is ever removed or renamed."""

from collections.abc import Sequence
from typing import Any

from ...core.findings import Finding
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.questions import Question
from ...core.references import references
from ...core.run import Pending
from ...core.text import Lang, t
from .completeness import completeness
from .totals import TOTALS, co2e_by_ref, totals


def summary(inventory: Inventory, lang: Lang = "es", pending: Sequence[Pending] = ()) -> dict[str, Any]:
    """With an error in the data there are no figures: a partial total would pass for a whole one."""
    head = head_json(inventory) | readings_json(inventory, lang) | _pending_json(pending, lang)
    if not inventory.ok:
        return failure_summary(inventory.findings, lang) | head
    figures, gaps = co2e_by_ref(inventory), completeness(inventory)
    return head | {
        "complete": gaps.complete,
        "totals": totals(inventory),
        "refs": {
            ref: {
                "co2e_t": figures.get(ref),
                "key": inventory.keys[ref].code if ref in inventory.keys else None,
            }
            for ref in references()
        },
        "lines": [line_json(inventory, line, lang) for line in inventory.lines],
        "findings": [finding_json(found, lang) for found in inventory.findings],
        "name": inventory.place.name,
        "population": inventory.place.population,
        "edition": inventory.edition,
        "missing": list(gaps.missing),
    }


def failure_summary(findings: Sequence[Finding], lang: Lang = "es") -> dict[str, Any]:
    errors = sum(found.severity == "error" for found in findings)
    return {
        "canton": None,
        "year": None,
        "gwp": None,
        "complete": False,
        "totals": dict.fromkeys(TOTALS),
        "refs": {ref: {"co2e_t": None, "key": None} for ref in references()},
        "lines": [],
        "findings": [finding_json(found, lang) for found in findings],
        "name": None,
        "population": None,
        "edition": None,
        "missing": [],
        "tables": [],
        "questions": [],
    } | _pending_json([Pending("errors", t("pending.errors", count=errors))], lang)


def _pending_json(pending: Sequence[Pending], lang: Lang) -> dict[str, Any]:
    return {"ready": not pending, "pending": [{"code": x.code, "text": x.text(lang)} for x in pending]}


def readings_json(inventory: Inventory, lang: Lang) -> dict[str, Any]:
    tables = [
        {
            "file": table.file,
            "sheet": table.sheet,
            "range": table.range,
            "source": table.source,
            "counted": table.counted,
            "reading": table.sentence(lang),
        }
        for table in inventory.tables
    ]
    return {"tables": tables, "questions": [question_json(one, lang) for one in inventory.questions]}


def question_json(question: Question, lang: Lang) -> dict[str, Any]:
    choices = [
        {"id": choice.id, "text": choice.text(lang)} | ({"asks": choice.asks(lang)} if choice.asks else {})
        for choice in question.choices
    ]
    place = {"file": question.file, "sheet": question.sheet, "row": question.row, "column": question.column}
    return {"id": question.id, **place, "text": question.text(lang), "choices": choices}


def head_json(inventory: Inventory) -> dict[str, Any]:
    return {"canton": inventory.place.code, "year": inventory.year, "gwp": inventory.gwp_set}


def line_json(inventory: Inventory, line: Line, lang: Lang) -> dict[str, Any]:
    return {
        "ref": line.ref,
        "activity": line.activity(lang),
        "method": line.method.id,
        "gas": line.gas,
        "kind": line.kind,
        "mass_t": line.mass_t,
        "co2e_t": inventory.co2e_t(line),
    }


def finding_json(found: Finding, lang: Lang) -> dict[str, Any]:
    return {
        "severity": found.severity,
        "file": found.file,
        "sheet": found.sheet,
        "row": found.row,
        "column": found.column,
        "message": found.message(lang).strip(),
        "code": found.code,
    }
