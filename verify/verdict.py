"""What `verify` found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..analysis.checks.verification import Point, verification_points
from ..analysis.results.named_totals import all_totals, is_farm
from ..analysis.results.summary import finding_json
from ..core.corrections import correction_json
from ..core.findings import Finding, column_letters, has_errors
from ..core.quantities.factors import Factors
from ..core.run import Run
from ..core.text import Lang, Text, t
from .corrected import CorrectedYear, corrections_of
from .sample import Drawn


@dataclass(frozen=True)
class SampledRow:
    drawn: Drawn
    amount: str  # the cell, as it is written
    texts: tuple[str, ...]  # the whole row


@dataclass(frozen=True)
class Verification:
    """An error among `findings` is a difference; a warning is something that could not be confirmed."""

    fingerprint: str
    fingerprint_checked: bool
    findings: tuple[Finding, ...]
    run: Run | None = None  # as recalculated, never as stated; None when it could not be
    factors: Factors | None = None
    seed: str = ""
    sample: tuple[SampledRow, ...] = ()
    software: Mapping[str, str] = field(default_factory=dict)  # that calculated the submitted run
    remade: Mapping[str, bytes] = field(default_factory=dict)  # reports to read in place of the bundle's
    corrected: tuple[
        CorrectedYear, ...
    ] = ()  # where a sound bundle differs by later corrections; oldest first

    @property
    def ok(self) -> bool:
        return self.run is not None and not has_errors(self.findings)

    @property
    def unconfirmed(self) -> bool:
        return any(found.severity == "warning" for found in self.findings)

    @property
    def points(self) -> tuple[Point, ...]:
        """They are those of the programme for cantons, so a farm has none."""
        return verification_points(self.run) if self.run and not is_farm(self.run.inventory) else ()

    @property
    def verdict(self) -> Text:
        if not self.ok:
            return t("verify.failed")
        if self.corrected:
            return t("verify.passed_corrected")
        return t("verify.passed_with_warnings" if self.unconfirmed else "verify.passed")


def verification_json(verification: Verification, lang: Lang = "es") -> dict[str, Any]:
    run = verification.run
    return {
        "verified": verification.ok,
        "fingerprint": verification.fingerprint or None,
        "fingerprint_checked": verification.fingerprint_checked,
        "canton": run and run.inventory.place.code,
        "year": run and run.inventory.year,
        "version": run and run.version,
        "totals": run and all_totals(run.inventory),
        "corrections": [correction_json(each, lang) for each in corrections_of(verification.corrected)],
        "corrected": [_corrected(year, lang) for year in verification.corrected],
        "findings": [finding_json(found, lang) for found in verification.findings],
        "points": [
            {
                "number": point.number,
                "title": point.title(lang),
                "status": point.status,
                "checks": [
                    {"code": x.code, "outcome": x.outcome, "message": x.message(lang)} for x in point.checks
                ],
            }
            for point in verification.points
        ],
        "seed": verification.seed or None,
        "sample": [_sampled(row) for row in verification.sample],
    }


def _corrected(year: CorrectedYear, lang: Lang) -> dict[str, Any]:
    lines = [
        {"ref": x.line.ref, "activity": x.line.activity(lang), "gas": x.line.gas, "method": x.line.method.id}
        | dict(zip(("sealed_co2e_t", "corrected_co2e_t"), year.co2e_t(x), strict=True))
        | {"corrections": [each.id for each in x.corrections], "reproduced": x.reproduced}
        for x in year.lines
    ]
    sound = year.corrected.ok  # an earlier year with errors has no totals
    return {
        "year": year.sealed.year,
        "sealed_totals": all_totals(year.sealed) if sound else None,
        "corrected_totals": all_totals(year.corrected) if sound else None,
        "lines": lines,
    }


def _sampled(row: SampledRow) -> dict[str, Any]:
    at = row.drawn.cells
    return {
        "file": at.file,
        "sheet": at.sheet,
        "row": row.drawn.row,
        "column": at.column,
        "column_letter": None if at.column_index is None else column_letters(at.column_index),
        "amount": row.amount,
        "cells": list(row.texts),
        "refs": list(row.drawn.refs),
        "co2e_t": row.drawn.co2e_t,
        "net_co2e_t": row.drawn.net_co2e_t,
        "unit": row.drawn.unit,
    }
