"""The trend since the base year, and the recalculation of years reported before."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum, isclose

from ...core.inventory import Inventory
from ...core.names import label
from ...core.references import references
from ...core.run import Run
from ...core.text import Text, join, t
from ..results.completeness import completeness, refs_with_figures
from ..results.totals import co2e_by_ref, counted, gross_by_sector, totals
from .comparable import base_inventory, likeness
from .compare import compare
from .named_causes import IPCC, Revisions


@dataclass(frozen=True)
class TrendYear:
    year: int
    totals: Mapping[str, float] | None  # None for a year with errors or with no data
    sectors: Mapping[str, float]  # gross emissions
    complete: bool
    comparable: bool  # its totals cover the same references as the inventory year's
    change_pct: float | None  # of `ppcn_gross` since the base year; None unless the two years are alike
    like_for_like_pct: float | None  # the same, over only the references that both years know
    caveats: tuple[Text, ...]


@dataclass(frozen=True)
class Trend:
    base_year: int
    years: tuple[TrendYear, ...]  # oldest first; the last is the inventory's
    caveats: tuple[Text, ...]  # what to say beside the change from the base year to the inventory's


@dataclass(frozen=True)
class Recalculated:
    """A year whose figures differ from its last stored version, or for which the settings give a reason."""

    year: int
    before: Mapping[str, float] | None  # the seven totals; None when no differing version is at hand
    after: Mapping[str, float] | None
    refs: Mapping[str, tuple[float | None, float | None]]  # those that changed: (before, after)
    reasons: tuple[Text, ...]  # the user's, unless corrections explain it all; empty when none was given
    detected: tuple[Text, ...]  # what the program sees to have changed

    @property
    def change_pct(self) -> float | None:
        if self.before is None or self.after is None:
            return None
        return pct_change(self.before["ppcn_gross"], self.after["ppcn_gross"])

    @property
    def reason(self) -> Text:
        return join(self.reasons, " ") or t("targets.no_reason", year=self.year)


def trend(run: Run) -> Trend:
    now = run.inventory
    base, fault = base_inventory(run)
    years = tuple(_year(each, base, now) for each in sorted((*run.earlier, now), key=lambda x: x.year))
    if base is None or base is now:
        caveats = (fault or t("targets.is_base_year", year=now.year),)
    else:
        caveats = likeness(base, now).caveats
    return Trend(now.settings.base_year, years, caveats)


def _year(inventory: Inventory, base: Inventory | None, now: Inventory) -> TrendYear:
    if not inventory.ok or not (inventory is now or refs_with_figures(inventory.lines)):
        fault = t("targets.year_empty" if inventory.ok else "targets.year_has_errors", year=inventory.year)
        return TrendYear(inventory.year, None, {}, False, False, None, None, (fault,))
    like_for_like_pct, unlike = None, ()
    if base is not None and base is not inventory:
        unlike = likeness(base, inventory).unlike
        like_for_like_pct = pct_change(_gross_t(base, unlike), _gross_t(inventory, unlike))
    like_now = likeness(inventory, now)
    return TrendYear(
        year=inventory.year,
        totals=totals(inventory),
        sectors=gross_by_sector(inventory),
        complete=completeness(inventory).complete,
        comparable=not like_now.unlike,
        change_pct=None if unlike else like_for_like_pct,
        like_for_like_pct=like_for_like_pct,
        caveats=like_now.caveats,
    )


def _gross_t(inventory: Inventory, without: tuple[str, ...]) -> float:
    return fsum(inventory.co2e_t(line) for line in counted(inventory) if line.ref not in without)


def pct_change(before: float | None, after: float | None) -> float | None:
    return 100 * (after - before) / abs(before) if before and after is not None else None


def recalculations(run: Run) -> tuple[Recalculated, ...]:
    now = {each.year: each for each in (*run.earlier, run.inventory) if each.ok and each.lines}
    stored = {each.year: each for each in run.previous}
    reasons: dict[int, list[Text]] = {}
    for entry in run.inventory.settings.recalculo:
        if entry.anio <= run.inventory.year:
            cause = join(["(", label("recalculation_cause", entry.causa), ")"], "") if entry.causa else ""
            reasons.setdefault(entry.anio, []).append(join([entry.motivo, cause], " "))
    found = []
    for year in sorted({*stored, *reasons}):
        before, after, why = stored.get(year), now.get(year), tuple(reasons.get(year, ()))
        if before and after and (changed := _changed_refs(before, after)):
            named, whole = _named_causes(before, after)
            why = why or ((t("targets.only_corrections"),) if whole else ())
            detected = (*named, *_detected(before, after))
            found.append(Recalculated(year, totals(before), totals(after), changed, why, detected))
        elif why:
            found.append(Recalculated(year, None, totals(after) if after else None, {}, why, ()))
    return tuple(found)


def _named_causes(before: Inventory, after: Inventory) -> tuple[list[Text], bool]:
    """Those of Cantonal and of the IPCC's edition, and whether corrections are the whole reason."""
    if not Revisions(before, after).reasons:
        return [], False
    comparison = compare(before, after)
    same_files = {(x.path, x.sha256) for x in before.files} == {(x.path, x.sha256) for x in after.files}
    corrected = all(set(x.named) - {IPCC} for x in comparison.changes if x.line.kind != "biogenic")
    return [cause.message for cause in comparison.named], same_files and corrected


def _changed_refs(before: Inventory, after: Inventory) -> dict[str, tuple[float | None, float | None]]:
    old, new = co2e_by_ref(before), co2e_by_ref(after)
    return {
        ref: (old.get(ref), new.get(ref))
        for ref in references()
        if (ref in old) != (ref in new) or (ref in old and not isclose(old[ref], new[ref], rel_tol=1e-9))
    }


def _detected(before: Inventory, after: Inventory) -> tuple[Text, ...]:
    found = []
    if before.gwp_set != after.gwp_set:
        found.append(t("targets.changed_gwp", before=before.gwp_set, after=after.gwp_set))
    if before.edition != after.edition:
        found.append(t("targets.changed_edition", before=before.edition, after=after.edition))
    if (before.place.districts, before.place.area_km2) != (after.place.districts, after.place.area_km2):
        found.append(t("targets.changed_boundary"))
    methods = [{(line.ref, line.method.id) for line in each.lines} for each in (before, after)]
    switched = {ref for ref, _ in methods[0] - methods[1]} & {ref for ref, _ in methods[1] - methods[0]}
    if switched:
        found.append(t("targets.changed_method", refs=", ".join(x for x in references() if x in switched)))
    return tuple(found)
