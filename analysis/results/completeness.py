"""Notation keys, and whether every reference that a level asks for has a figure or a key."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ...core.findings import Finding, Severity, finding
from ...core.inventory import Inventory, Key
from ...core.ledger import Line
from ...core.references import Reference, references
from ...core.settings import SETTINGS_FILE, Notation, Settings
from ...core.settings.load import line_of
from ...core.text import join


@dataclass(frozen=True)
class Completeness:
    missing: tuple[str, ...]  # neither figure nor key
    not_estimated: tuple[str, ...]

    @property
    def complete(self) -> bool:
        return not self.missing


def refs_with_figures(lines: Iterable[Line]) -> set[str]:
    return {line.ref for line in lines if line.kind != "biogenic"}


def required(level: str) -> list[Reference]:
    """The references that `ppcn`, `basic` or `basic_plus` asks for."""
    asks = {
        "ppcn": lambda reference: reference.mandatory,
        "basic": lambda reference: reference.level == "BASIC",
        "basic_plus": lambda reference: reference.in_ppcn,
    }[level]
    return [reference for reference in references().values() if asks(reference)]


def completeness(inventory: Inventory, level: str = "ppcn") -> Completeness:
    figures, keys = refs_with_figures(inventory.lines), inventory.keys
    asked = [reference.ref for reference in required(level)]
    return Completeness(
        missing=tuple(ref for ref in asked if ref not in figures and ref not in keys),
        not_estimated=tuple(ref for ref in asked if ref in keys and keys[ref].code == "NE"),
    )


def gap_findings(inventory: Inventory) -> Iterator[Finding]:
    if missing := completeness(inventory).missing:
        names = join((join([ref, references()[ref].label], " ") for ref in missing), "; ")
        yield finding("warning", "keys.incomplete", count=len(missing), refs=names)


def notation_keys(
    settings: Settings, year: int, lines: Iterable[Line], settings_text: str = ""
) -> tuple[dict[str, Key], list[Finding]]:
    """A year's keys, and what is wrong with them. A key for that year wins over a general one."""
    figures = refs_with_figures(lines)
    severity: Severity = "warning" if settings.importado_de else "error"
    in_force = [(at, entry) for at, entry in enumerate(settings.notacion) if entry.anio in (None, year)]
    keys: dict[str, Key] = {}
    findings: list[Finding] = []
    seen: set[tuple[str, int | None]] = set()
    specific = {entry.ref for _, entry in in_force if entry.anio}
    for position, entry in in_force:
        if entry.ref in specific and not entry.anio:
            continue
        faults = ["keys.twice"] if (entry.ref, entry.anio) in seen else list(_faults(entry, figures))
        seen.add((entry.ref, entry.anio))
        for code in faults:
            found = finding(
                severity, code, ref=entry.ref, key=entry.clave, target=entry.incluido_en, year=year
            )
            row = line_of(settings_text, ("notacion", position))
            findings.append(replace(found, file=SETTINGS_FILE, row=row, ref=entry.ref))
        if entry.ref not in figures or entry.clave == "C":
            keys[entry.ref] = Key(entry.ref, entry.clave, entry.motivo.strip(), entry.incluido_en)
    return keys, findings


def _faults(entry: Notation, figures: set[str]) -> Iterator[str]:
    if entry.clave != "C" and entry.ref in figures:
        yield "keys.beside_data"
        return
    if not entry.motivo.strip():
        yield "keys.needs_reason"
    if entry.clave == "IE" and not entry.incluido_en:
        yield "keys.needs_target"
    elif entry.clave == "IE" and entry.incluido_en not in figures:
        yield "keys.target_has_no_figure"
