"""Splits the change between two inventories into activity, factor, GWP, method and boundary."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum
from typing import Any, Literal, get_args

from ...core.findings import DataError, finding
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.references import named_refs, references
from ...core.text import Lang, Text, join, t
from ..results.completeness import refs_with_figures
from ..results.named_totals import is_farm, total_labels, weight_in
from ..results.summary import head_json
from ..results.totals import counts_in
from .causes import Cause, Lines, data_terms, mass_change_t
from .named_causes import IPCC, NamedCause, Revisions

RuleCode = Literal["boundary", "method", "error"]
CAUSES: tuple[Cause, ...] = get_args(Cause)
# The methodology asks for "significant" errors and sets no figure, so this one is the product's own.
SIGNIFICANT_SHARE = 0.05
NOISE_T = 1e-9


@dataclass(frozen=True)
class Split:
    """In t CO2e. `parts` has every cause, and sums to `after_t - before_t`."""

    before_t: float
    after_t: float
    parts: Mapping[Cause, float]

    @property
    def change_t(self) -> float:
        return self.after_t - self.before_t

    @property
    def moved(self) -> bool:
        return any(abs(part) > NOISE_T for part in self.parts.values())


@dataclass(frozen=True)
class Change:
    """One gas of one activity. `line` stands for all its lines, and is the later one where there is one."""

    line: Line
    split: Split
    named: tuple[str, ...] = ()  # the ids of its `NamedCause`s


@dataclass(frozen=True)
class Rule:
    """A condition for recalculating, from item 4 of the methodology's contents of a report."""

    code: RuleCode
    met: bool
    message: Text
    judged: bool = True  # False where it cannot be tested, which is not the same as not met

    @property
    def state(self) -> Text:
        return t(
            "compare.not_judged" if not self.judged else "compare.met" if self.met else "compare.not_met"
        )


@dataclass(frozen=True)
class Comparison:
    before: Inventory
    after: Inventory
    totals: Mapping[str, Split]
    refs: Mapping[str, Split]  # emissions plus removals
    changes: tuple[Change, ...]  # those that moved, largest first
    rules: tuple[Rule, ...]
    named: tuple[NamedCause, ...] = ()

    @property
    def recalculate(self) -> bool:
        return any(rule.met for rule in self.rules)

    @property
    def causes(self) -> tuple[Cause, ...]:
        """Those that explain some change."""
        return tuple(x for x in CAUSES if any(abs(each.split.parts[x]) > NOISE_T for each in self.changes))

    def without_figure(self, ref: str) -> list[Text | None]:
        """For each side, why it has no figure for that reference. What is missing is not zero."""
        return [
            None
            if ref in refs_with_figures(side.lines)
            else t(f"compare.key_{side.keys[ref].code}")
            if ref in side.keys
            else t("compare.no_figure")
            for side in (self.before, self.after)
        ]


@dataclass(frozen=True)
class _Pair:
    line: Line
    before_t: float  # of gas
    after_t: float
    parts: Mapping[Cause, float]
    named: tuple[str, ...]

    def split(self, old_gwp: float, new_gwp: float) -> Split:
        """The GWP changes last, on the new mass."""
        parts: dict[Cause, float] = {cause: self.parts.get(cause, 0.0) * old_gwp for cause in CAUSES}
        parts["gwp"] = self.after_t * (new_gwp - old_gwp)
        return Split(self.before_t * old_gwp, self.after_t * new_gwp, parts)


def compare(before: Inventory, after: Inventory) -> Comparison:
    if is_farm(before) != is_farm(after):
        raise DataError(finding("error", "compare.farm_and_canton"))
    revisions = Revisions(before, after)
    pairs = _pairs(before, after, revisions)

    def knowing(line: Line) -> tuple[Inventory, Inventory]:
        """A gas that only one side has takes that side's GWP on both."""
        return before if line.gas in before.gwps else after, after if line.gas in after.gwps else before

    def in_total(total: str, some: Iterable[_Pair]) -> Split:
        return _sum(x.split(*(weight_in(side, total, x.line) for side in knowing(x.line))) for x in some)

    changes = [
        Change(x.line, x.split(*(side.gwps[x.line.gas].value for side in knowing(x.line))), x.named)
        for x in pairs
    ]
    totals = {total: in_total(total, pairs) for total in total_labels(after)}
    figures = refs_with_figures(pair.line for pair in pairs)
    refs = {
        ref: _sum(x.split for x in changes if x.line.ref == ref and x.line.kind != "biogenic")
        for ref in references()
        if ref in figures
    }
    moved = sorted((x for x in changes if x.split.moved), key=lambda x: -abs(x.split.change_t))
    rules = () if is_farm(after) else _rules(before, after, moved, totals["ppcn_gross"].before_t)
    named = []
    for name, reason in revisions.reasons.items():
        if touched := [x for x in moved if name in x.named]:
            net = in_total("net" if is_farm(after) else "ppcn_net", (x for x in pairs if name in x.named))
            named.append(NamedCause(name, reason, _refs(touched), net.parts["factor"] + net.parts["method"]))
    return Comparison(before, after, totals, refs, tuple(moved), rules, tuple(named))


def _refs(changes: Iterable[Change]) -> tuple[str, ...]:
    found = {x.line.ref for x in changes}
    return tuple(ref for ref in references() if ref in found)


def _sum(splits: Iterable[Split]) -> Split:
    splits = list(splits)
    parts: dict[Cause, float] = {cause: fsum(x.parts[cause] for x in splits) + 0.0 for cause in CAUSES}
    return Split(fsum(x.before_t for x in splits), fsum(x.after_t for x in splits), parts)


def _by_activity(inventory: Inventory) -> dict[tuple[str, ...], list[Line]]:
    tags = ("item", "scope", "biogenic")
    return by_key(inventory.lines, lambda x: (x.ref, x.gas, x.kind, *(x.tags.get(tag, "") for tag in tags)))


def _either_sign(line: Line) -> tuple[object, ...]:
    """A correction or another default may turn a removal into an emission."""
    return line.ref, line.gas, line.kind == "biogenic", line.tags.get("item"), line.tags.get("scope")


def _pairs(before: Inventory, after: Inventory, revisions: Revisions) -> list[_Pair]:
    old, new = _by_activity(before), _by_activity(after)
    pairs, same_data = [], _sources_with_same_data(before, after)
    either_sign = [by_key(side.lines, _either_sign) for side in (before, after)]
    for key in old | new:
        then, now = old.get(key, []), new.get(key, [])
        before_t, after_t = fsum(x.mass_t for x in then), fsum(x.mass_t for x in now)
        if then and now:
            parts = mass_change_t(then, now)
        else:
            cause = _why_alone(now, after, before) if now else _why_alone(then, before, after)
            parts: dict[Cause, float] = {cause: after_t - before_t}
        whole = [side.get(_either_sign((now or then)[0]), []) for side in either_sign]
        named = revisions.touching(*whole)
        if named and _same_place(before, after) and revisions.same_inputs(*whole):
            parts["method"] = fsum(parts.pop(cause, 0.0) for cause in ("method", "activity", "boundary"))
        elif not _same_place(before, after):  # the data are those of another area
            parts["boundary"] = parts.get("boundary", 0.0) + parts.pop("activity", 0.0)
        elif all(line.source in same_data for line in (*then, *now)):  # such as a tariff moved elsewhere
            parts["method"] = parts.get("method", 0.0) + parts.pop("activity", 0.0)
        revised = any(abs(parts.get(cause, 0.0)) > NOISE_T for cause in ("factor", "method"))
        pairs.append(_Pair((now or then)[0], before_t, after_t, parts, named if revised else ()))
    return pairs


def _sources_with_same_data(before: Inventory, after: Inventory) -> set[str]:
    sources = {line.source for line in after.lines} if before.year == after.year else ()

    def data(inventory: Inventory, source: str) -> set[tuple[Any, ...]]:
        sha256 = {file.path: file.sha256 for file in inventory.files}
        terms = data_terms([line for line in inventory.lines if line.source == source])
        return {(x.value, x.cells, *(sha256.get(at.file) for at in x.cells)) for x in terms}

    return {source for source in sources if data(before, source) == data(after, source)}


def _same_place(before: Inventory, after: Inventory) -> bool:
    return (before.place.code, before.place.districts) == (after.place.code, after.place.districts)


def _why_alone(lines: Lines, own: Inventory, other: Inventory) -> Cause:
    """Why an activity of `own` is not in `other`."""
    line = lines[0]
    subsector = references()[line.ref].subsector
    ours, theirs = (
        [x for x in side.lines if references()[x.ref].subsector == subsector] for side in (own, other)
    )
    our_methods, their_methods = {x.method.id for x in ours}, {x.method.id for x in theirs}
    replaced = any(x.method.id not in our_methods and _stands_for(x, line) for x in theirs)
    if line.method.id not in their_methods and replaced:
        return "method"
    key = other.keys.get(line.ref)
    if key and key.code in ("NO", "IE"):  # known to be nothing, or counted under another reference
        return "activity"
    covered = any((x.ref, x.source) == (line.ref, line.source) for x in theirs)
    return "activity" if covered else "boundary"


def _stands_for(other: Line, line: Line) -> bool:
    """Within one source, another item is another activity: lime is not urea by a new method."""
    if other.source == line.source:
        return other.tags.get("item") == line.tags.get("item")
    return other.gas == line.gas


def _rules(before: Inventory, after: Inventory, changes: list[Change], gross_t: float) -> tuple[Rule, ...]:
    def refs(cause: Cause) -> Text:
        return named_refs(_refs(x for x in changes if abs(x.split.parts[cause]) > NOISE_T))

    old, new, same_year = before.place, after.place, before.year == after.year
    limits = []
    if not _same_place(before, after):
        limits.append(t("compare.other_place", before=old.name, after=new.name))
    elif old.area_km2 and new.area_km2 and old.area_km2 != new.area_km2:
        limits.append(t("compare.other_area", before=old.area_km2, after=new.area_km2))
    methods = []
    if corrected := _refs(x for x in changes if set(x.named) - {IPCC}):
        methods.append(t("compare.corrected_method", refs=named_refs(corrected)))
    if any(IPCC in x.named for x in changes):
        methods.append(t("compare.other_ipcc", before=before.settings.ipcc, after=after.settings.ipcc))
    if changed := refs("method"):
        methods.append(t("compare.other_method", refs=changed))
    if _same_place(before, after) and (changed := refs("boundary")):
        methods.append(t("compare.other_coverage", refs=changed))
    if before.gwp_set != after.gwp_set or refs("gwp"):
        methods.append(t("compare.other_gwp", before=before.gwp_set, after=after.gwp_set))
    # From one year to the next, a factor such as the grid's changes with no change of method.
    if (same_year or before.edition != after.edition) and (changed := refs("factor")):
        methods.append(t("compare.other_factors", refs=changed))
    return (
        Rule("boundary", bool(limits), join(limits, " ") or t("compare.same_place")),
        Rule("method", bool(methods), join(methods, " ") or t("compare.same_methods")),
        _error_rule(changes, gross_t)
        if same_year
        else Rule("error", False, t("compare.other_year"), judged=False),
    )


def _error_rule(changes: list[Change], gross_t: float) -> Rule:
    """Corrections that cancel in the total are still corrections, so their sizes are added."""
    corrected_t = fsum(abs(x.split.parts["activity"]) for x in changes if counts_in("ppcn_net", x.line))
    if corrected_t <= NOISE_T:
        return Rule("error", False, t("compare.no_correction"))
    share = corrected_t / gross_t if gross_t else 1.0
    message = t(
        "compare.corrected", tonnes=corrected_t, pct=round(100 * share, 2), limit=100 * SIGNIFICANT_SHARE
    )
    return Rule("error", share >= SIGNIFICANT_SHARE, message)


def comparison_json(comparison: Comparison, lang: Lang = "es") -> dict[str, Any]:
    def side(inventory: Inventory) -> dict[str, Any]:
        return head_json(inventory) | {"edition": inventory.edition, "ipcc": inventory.settings.ipcc}

    def numbers(split: Split) -> dict[str, Any]:
        ends = {"before_t": split.before_t, "after_t": split.after_t, "change_t": split.change_t}
        return ends | {"parts": dict(split.parts)}

    return {
        "before": side(comparison.before),
        "after": side(comparison.after),
        "totals": {total: numbers(split) for total, split in comparison.totals.items()},
        "refs": {ref: numbers(split) for ref, split in comparison.refs.items()},
        "lines": [
            {"ref": x.line.ref, "activity": x.line.activity(lang), "gas": x.line.gas, "kind": x.line.kind}
            | numbers(x.split)
            | {"causes": list(x.named)}
            for x in comparison.changes
        ],
        "causes": [
            {"id": x.id, "reason": x.reason(lang), "refs": list(x.refs), "change_t": x.change_t}
            for x in comparison.named
        ],
        "recalculate": comparison.recalculate,
        "rules": [
            {"rule": x.code, "met": x.met, "judged": x.judged, "message": x.message(lang)}
            for x in comparison.rules
        ],
    }
