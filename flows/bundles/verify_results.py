"""Holds a bundle's stated results against those recalculated from its inputs."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...analysis.results.completeness import completeness, refs_with_figures
from ...analysis.results.named_totals import is_farm
from ...core.activity import Activity, rows
from ...core.findings import Finding, finding
from ...core.inventory import Inventory
from ...core.quantities.factors import Factors
from ...core.quantities.gases import gwp
from ...core.quantities.terms import Term
from ...core.run import Run
from ...core.schema import source
from ...store import bundle
from ...verify.corrected import CorrectedYear, corrected_year
from ...verify.differences import figure_differences, first_difference
from ...verify.earlier_release import Audit, EarlierRelease, arithmetic_faults

# A key that was right when it was sealed, until a correction added a line or removed the last one.
_OUTDATED_KEYS = ("keys.beside_data", "keys.target_has_no_figure")


@dataclass(frozen=True)
class Replay:
    """What the recalculation was made with."""

    release: EarlierRelease
    factors: Factors
    activity_of: Callable[[int], Activity]
    exact: bool  # the very software that made the bundle, so every detail must be the same


def allowing_outdated_keys(found: Inventory, release: EarlierRelease) -> Inventory:
    """If no correction is the cause, the lines differ and the bundle fails on those."""
    if not release.lacking:
        return found
    findings = (replace(x, severity="warning") if x.code in _OUTDATED_KEYS else x for x in found.findings)
    return replace(found, findings=tuple(findings))


def gap_findings(stated: Inventory, found: Inventory, release: EarlierRelease) -> Iterator[Finding]:
    missing = () if is_farm(found) else completeness(found).missing
    emptied = refs_with_figures(stated.lines) if release.lacking else set()
    if refs := [ref for ref in missing if ref not in emptied]:
        yield finding("error", "verify.incomplete", refs=", ".join(refs))
    outdated = [ref for ref in missing if ref in emptied]
    outdated += [x.ref for x in found.findings if x.code in _OUTDATED_KEYS and x.ref and release.lacking]
    if outdated:
        yield finding("warning", "verify.outdated_keys", refs=", ".join(outdated))


def compared(stated: Run, found: Run, replay: Replay) -> tuple[Run, list[Finding], list[CorrectedYear]]:
    """`found`, with the stated findings where they hold all of its own; the differences; the corrections."""
    findings: list[Finding] = []
    years = [[each.year for each in run.earlier] for run in (stated, found)]
    if years[0] != years[1]:
        said, got = (", ".join(map(str, each)) or "-" for each in years)
        year = found.inventory.year
        findings.append(finding("error", "verify.fact", year=year, name="earlier", stated=said, found=got))
    claims = {each.year: (each, f"results/earlier/{each.year}.json") for each in stated.earlier}
    claims[stated.inventory.year] = (stated.inventory, bundle.INVENTORY)
    inventories, corrected = [], []
    for inventory in (*found.earlier, found.inventory):
        if inventory.year in claims:
            claim, file = claims[inventory.year]
            inventory = _with_stated_findings(inventory, claim)
            differences, explained = _differences(claim, inventory, replay)
            findings += (replace(difference, file=file) for difference in differences)
            corrected += [explained] if explained.lines else []
        inventories.append(inventory)
    return replace(found, inventory=inventories[-1], earlier=tuple(inventories[:-1])), findings, corrected


def _differences(claim: Inventory, found: Inventory, replay: Replay) -> tuple[list[Finding], CorrectedYear]:
    audit = Audit(replay.release, partial(_genuine_terms, found, replay))
    explained, faults = corrected_year(claim, found, audit)
    excused = {line for each in explained.lines for line in (each.sealed, each.corrected) if line}
    # A correction may remove a gas's last line, and its sealed GWP must still be the right one.
    gone = {gas: gwp(gas, found.gwp_set, replay.factors) for gas in {line.gas for line in excused}}
    whole = replace(found, gwps={**gone, **found.gwps})
    differences = [*figure_differences(claim, whole, excused), *faults, *arithmetic_faults(claim)]
    if not differences and not explained.lines and (place := first_difference(claim, found)):
        code = "verify.details" if replay.exact else "verify.details_unconfirmed"
        differences = [finding("error" if replay.exact else "warning", code, where=place)]
    return differences, explained


def _genuine_terms(found: Inventory, replay: Replay) -> Iterator[Term]:
    """The recalculated lines, and every number of the year's tables, which a corrected line may not use."""
    yield from (term for line in found.lines for term in (line.mass, line.amount))
    activity = replay.activity_of(found.year)
    yield from activity.replaced
    for name, table in activity.tables.items():
        numbers = [column.name for column in source(name).columns.values() if column.type == "number"]
        for row in rows(table):
            yield from filter(None, [row.amount(), *map(row.number, numbers)])


def _with_stated_findings(found: Inventory, stated: Inventory) -> Inventory:
    """The folder may have given more findings than its bundle can, such as one about a file left open."""
    none_hidden = not Counter(found.findings) - Counter(stated.findings)
    return replace(found, findings=stated.findings) if none_hidden and stated.ok == found.ok else found
