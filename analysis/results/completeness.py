"""Notation keys, and whether every reference that a level asks for has a figure or a key."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ...core.findings import Finding, Severity, finding
from ...core.inventory import Inventory, Key
from ...core.ledger import Line
from ...core.references import Reference, references
from ...core.settings import SETTINGS_FILE, Notation, Settings
from ...core.settings.load import line_of
from ...core.settings.profile import answers_in, rules_met
from ...core.text import join

_OF_THE_DATA = {"keys.beside_data", "keys.target_has_no_figure"}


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
    """A year's keys, and what is wrong with them. A written key wins over one that the profile gives."""
    figures = refs_with_figures(lines)
    severity: Severity = "warning" if settings.importado_de else "error"
    keys, findings = _profile_keys(settings, year, figures)
    seen: set[str] = set()
    for position in entries_in_force(settings, year):
        entry = settings.notacion[position]
        faults = ["keys.twice"] if entry.ref in seen else list(_faults(entry, figures))
        seen.add(entry.ref)
        if entry.desde and _OF_THE_DATA.intersection(faults):
            continue
        for code in faults:
            found = finding(
                severity, code, ref=entry.ref, key=entry.clave, target=entry.incluido_en, year=year
            )
            row = line_of(settings_text, ("notacion", position))
            findings.append(replace(found, file=SETTINGS_FILE, row=row, ref=entry.ref))
        if entry.ref not in figures or entry.clave == "C":
            keys[entry.ref] = Key(entry.ref, entry.clave, entry.motivo.strip(), entry.incluido_en)
    return keys, findings


def entries_in_force(settings: Settings, year: int) -> list[int]:
    """Their positions in `notacion`. A reference has one, unless its key is written twice."""
    holding = {at: entry for at, entry in enumerate(settings.notacion) if entry.holds_in(year)}
    highest = {entry.ref: entry.rank for entry in sorted(holding.values(), key=lambda entry: entry.rank)}
    return [at for at, entry in holding.items() if entry.rank == highest[entry.ref]]


def _profile_keys(settings: Settings, year: int, figures: set[str]) -> tuple[dict[str, Key], list[Finding]]:
    keys: dict[str, Key] = {}
    findings = []
    for rule in rules_met(answers_in(settings.perfil, year)):
        if rule.included_in is None or rule.included_in in figures:
            code = "IE" if rule.included_in else "NO"
            for ref in (ref for ref in rule.refs if ref not in figures):
                keys.setdefault(ref, Key(ref, code, rule.reason.es, rule.included_in))
        if not rule.included_in and (ref := next((ref for ref in rule.refs if ref in figures), None)):
            found = finding(
                "warning", "profile.contradicted", reason=rule.reason, name=references()[ref].label
            )
            findings.append(replace(found, ref=ref))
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
