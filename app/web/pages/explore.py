"""Explore: from the total to a sector, a reference, a line and its cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response

from ....analysis.results.intensity import intensity
from ....analysis.results.named_totals import all_totals, is_farm, total_labels
from ....analysis.results.totals import co2e_by, counted, totals
from ....analysis.tracing.trace import cited_cells, roots_of, trace
from ....core.inventory import Inventory
from ....core.ledger import Line
from ....core.quantities.cells import Cells
from ....core.references import references, sectors
from ....core.text import Text, join, t
from ....reports.official.caveats import left_out
from ....reports.official.changes import trend_section
from ....reports.official.common import has_figure, named, round_figure
from ....reports.trace.html import node_html
from ....reports.trace.tree import Teller
from ..excerpts import Excerpt, Spot, excerpts, header_rows_of
from ..views import View, view_of
from ..visit import Visit, Visiting, url

router = APIRouter(prefix="/explore")
MOST_BARS, MOST_LARGEST = 200, 8
MOST_CITED, MOST_ROWS = 12, 15


@dataclass(frozen=True)
class Bar:
    label: Text | str
    co2e_t: float
    address: str = ""
    note: Text | str = ""
    sector: str = ""


def headline(inventory: Inventory) -> dict[str, Any]:
    """The totals. One with no line behind it is missing, not zero."""
    sums = {name: value if has_figure(inventory, name) else None for name, value in totals(inventory).items()}
    return {
        "totals": {name: round_figure(value) for name, value in sums.items()},
        "gross_t": sums["ppcn_gross"],
        "per_person": intensity(inventory).per_person if sums["ppcn_gross"] is not None else None,
        "left_out": left_out(inventory),
        "caveats": list(
            {found.code: found for found in reversed(inventory.findings) if found.prominent}.values()
        ),
    }


def sector_bars(inventory: Inventory, at: str = "") -> list[Bar]:
    sums = co2e_by(inventory, counted(inventory), lambda line: references()[line.ref].sector)
    return [Bar(sectors()[x], co2e_t, url("/explore", at=at, part=x), sector=x) for x, co2e_t in sums.items()]


@router.get("")
def show(visit: Visiting, at: str = "", part: str = "") -> Response:
    view = view_of(visit, at)
    inventory = view.inventory
    if not inventory.ok or not inventory.lines:
        return visit.page("explore_empty")
    if part in sectors():
        return _part_page(visit, view, part, _sector_groups(view, part))
    if part in references():
        return _part_page(visit, view, part, _line_groups(view, part))
    if part:
        raise HTTPException(404)
    if is_farm(inventory):  # from a bundle. A canton's totals and scopes are not its own
        sums, labels = all_totals(inventory), total_labels(inventory)
        shown = {labels[name]: round_figure(value) for name, value in sums.items() if value is not None}
        by_ref = _largest_first(_ref_bars(view, [x for x in inventory.lines if x.kind != "biogenic"]))
        return visit.page("explore_farm", view=view, totals=shown, by_ref=by_ref, gross_t=sums["gross"])
    gross = counted(inventory)
    gases = co2e_by(inventory, gross, lambda line: line.gas)
    scopes = co2e_by(inventory, gross, lambda line: references()[line.ref].scope)
    return visit.page(
        "explore",
        view=view,
        head=headline(inventory),
        by_sector=sector_bars(inventory, at),
        largest=_largest_first(_ref_bars(view, gross))[:MOST_LARGEST],
        by_gas=_largest_first(Bar(gas, co2e_t) for gas, co2e_t in gases.items()),
        by_scope=[Bar(t("report.scope_n", scope=scope), scopes[scope]) for scope in sorted(scopes)],
        trend=trend_section(view.run) if view.run and view.run.earlier else None,
    )


@router.get("/line")
def line(visit: Visiting, ref: str, number: Annotated[int, Query(ge=0)], at: str = "") -> Response:
    view = view_of(visit, at)
    if not view.inventory.ok:
        return visit.page("explore_empty")
    traced = trace(view.inventory, ref)
    if ref not in references() or number >= len(traced.lines):
        raise HTTPException(404)
    chosen = traced.lines[number]
    alone = replace(traced, lines=(chosen,), counted_t=(traced.counted_t[number],), cross_checks=(), files=())
    tree = Teller(view.inventory, visit.lang, hints=False).figure(alone).children[0]
    cited = cited_cells(roots_of(chosen))
    return visit.page(
        "explore_line",
        view=view,
        part=ref,
        line=chosen,
        tree=node_html(tree, style=False),
        cells=_cells(view, cited[:MOST_CITED]),
        more=len(cited[MOST_CITED:]),
    )


def _part_page(visit: Visit, view: View, part: str, groups: Mapping[Text, Sequence[Bar]]) -> Response:
    shown = {title: _largest_first(bars) for title, bars in groups.items() if bars}
    return visit.page(
        "explore_part", view=view, part=part, traced=trace(view.inventory, part), groups=shown, most=MOST_BARS
    )


def _sector_groups(view: View, sector: str) -> dict[Text, list[Bar]]:
    own = [line for line in view.inventory.lines if references()[line.ref].sector == sector]
    inner = [line for line in own if references()[line.ref].in_ppcn]
    outer = [line for line in own if not references()[line.ref].in_ppcn and line.kind != "biogenic"]
    kinds = {_kind_title(kind): [x for x in inner if x.kind == kind] for kind in ("emission", "removal")}
    kinds[t("report.outside_caption")] = outer
    kinds[_kind_title("biogenic")] = [line for line in own if line.kind == "biogenic"]
    return {title: _ref_bars(view, lines) for title, lines in kinds.items()}


def _line_groups(view: View, ref: str) -> dict[Text, list[Bar]]:
    groups: dict[Text, list[Bar]] = {_kind_title(kind): [] for kind in ("emission", "removal", "biogenic")}
    for number, one in enumerate(trace(view.inventory, ref).lines):
        address = url("/explore/line", at=view.at, ref=ref, number=number)
        words, sector = join([one.activity, one.gas], " · "), references()[ref].sector
        groups[_kind_title(one.kind)].append(
            Bar(words, view.inventory.co2e_t(one), address, one.method.label, sector)
        )
    return groups


def _kind_title(kind: str) -> Text:
    titles = {"removal": t("totals.removals"), "biogenic": t("totals.biogenic_co2")}
    return titles.get(kind, t("web.emissions"))


def _ref_bars(view: View, lines: Iterable[Line]) -> list[Bar]:
    return [
        Bar(named(ref), co2e_t, url("/explore", at=view.at, part=ref), sector=references()[ref].sector)
        for ref, co2e_t in co2e_by(view.inventory, lines, lambda line: line.ref).items()
    ]


def _largest_first(bars: Iterable[Bar]) -> list[Bar]:
    return sorted(bars, key=lambda bar: -abs(bar.co2e_t))


def _cells(view: View, cited: Sequence[Cells]) -> list[tuple[Cells, Excerpt | None]]:
    files = {file.path: file for file in view.inventory.files}
    shown: list[tuple[Cells, Excerpt | None]] = []
    for file, sheet in dict.fromkeys((at.file, at.sheet) for at in cited if at.file in files):
        own = [at for at in cited if (at.file, at.sheet) == (file, sheet) and at.column_index is not None]
        spots = [Spot(at.rows.numbers()[:MOST_ROWS].tolist(), at.column_index) for at in own]
        header_rows = header_rows_of(view.inventory, file, sheet)
        shown += zip(own, excerpts(view.path_of(files[file]), sheet, header_rows, spots), strict=True)
    return shown
