"""Whether two years' figures measure the same thing."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...core.inventory import Inventory
from ...core.references import references
from ...core.run import Run
from ...core.text import Text, listed, t
from ..publication.public_copy import withheld
from ..results.completeness import completeness, refs_with_figures


class OwnGap(Text):
    """A caveat on what the inventory's own year leaves out, which a report says once, on its first page."""


@dataclass(frozen=True, slots=True)
class Likeness:
    """`unlike` references have a figure in one year and are unknown in the other."""

    unlike: tuple[str, ...]
    caveats: tuple[Text, ...]


def base_inventory(run: Run) -> tuple[Inventory | None, Text | None]:
    """The base year's inventory, or why there is none to compare with."""
    now, year = run.inventory, run.inventory.settings.base_year
    if year > now.year:
        return None, t("targets.before_base", year=now.year, base=year)
    base = next((each for each in (now, *run.earlier) if each.year == year), None)
    if base is not None and not base.ok:
        return None, t("targets.year_has_errors", year=year)
    if base is None or not (refs_with_figures(base.lines) or withheld(base)):
        return None, t("targets.base_missing", year=year)
    return base, None


def likeness(then: Inventory, now: Inventory, refs: Iterable[str] | None = None) -> Likeness:
    """Within `refs`, or the PPCN's references. NO is a known zero, as is an IE that points within."""
    within = [ref for ref, x in references().items() if x.in_ppcn] if refs is None else list(refs)
    sources = [_sources(then), _sources(now)]
    unlike: set[str] = set()
    caveats: list[Text] = []
    for inventory, own, other in ((then, *sources), (now, *reversed(sources))):
        unknown = [
            ref for ref in within if ref in other and ref not in own and not _zero(inventory, ref, within)
        ]
        if unknown:
            unlike.update(unknown)
            caveats.append(t("targets.unlike", year=inventory.year, refs=", ".join(unknown)))
    # A figure that omits confidential data in only one of the years would pass for a change.
    halved = withheld(then).keys() ^ withheld(now).keys()
    if cut := [ref for ref in within if ref in halved and all(ref in by for by in sources)]:
        unlike.update(cut)
        caveats.append(t("targets.unlike_withheld", refs=", ".join(cut)))
    if changed := [ref for ref in within if len({by[ref] for by in sources if ref in by}) > 1]:
        caveats.append(t("targets.other_sources", then=then.year, now=now.year, refs=", ".join(changed)))
    caveats.extend(gaps([ref for ref in within if ref not in unlike], then, now))
    return Likeness(tuple(ref for ref in within if ref in unlike), tuple(caveats))


def gaps(refs: list[str], *inventories: Inventory) -> list[Text]:
    """What those years' figures for `refs` leave out. Years that lack the same are named together.

    The last of `inventories` is the one reported.
    """
    years: dict[tuple[str, str], list[str]] = {}
    for inventory in dict.fromkeys(inventories):
        state, hidden = completeness(inventory), withheld(inventory)
        lacking = [ref for ref in refs if ref in state.missing or ref in state.not_estimated]
        secret = [ref for ref in refs if ref in hidden]
        for code, found in (("targets.year_incomplete", lacking), ("targets.year_withholds", secret)):
            if found:
                years.setdefault((code, ", ".join(found)), []).append(str(inventory.year))
    texts = [(t(code, year=listed(named), refs=found), named) for (code, found), named in years.items()]
    return [OwnGap(x.es, x.en) if str(inventories[-1].year) in named else x for x, named in texts]


def _sources(inventory: Inventory) -> dict[str, frozenset[str]]:
    found: dict[str, set[str]] = {}
    for line in inventory.lines:
        if line.kind != "biogenic":
            found.setdefault(line.ref, set()).add(line.source)
    return {ref: frozenset(names) for ref, names in found.items()}


def _zero(inventory: Inventory, ref: str, within: list[str]) -> bool:
    key = inventory.keys.get(ref)
    return key is not None and (key.code == "NO" or (key.code == "IE" and key.included_in in within))
