"""`ecrf.xlsx`: the inventory in the Common Reporting Framework's layout, which `config/ecrf.toml` holds."""

from collections.abc import Mapping

from ...analysis.change.targets import trend
from ...analysis.publication.public_copy import for_publication
from ...analysis.results.completeness import completeness, refs_with_figures
from ...analysis.results.intensity import gdp
from ...analysis.results.totals import co2e_t, totals
from ...core.data import config_toml
from ...core.geography.places import COUNTRY_NAME, cantons
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.references import references
from ...core.run import Run
from ...core.settings.climate_action import covers
from ...core.text import Lang, Text, join, t
from .ecrf_rows import categories, category, key_codes, rows_sheet
from .layout import Cell, Sheet, Styled, Value
from .words import notices, reasons_by_ref
from .writer import write_xlsx

_KEYS_BY_WEIGHT = ("C", "NE", "IE", "NO")  # one cell for several references shows the gravest of their keys


def render_ecrf(run: Run, lang: Lang = "es", public: bool = False) -> bytes:
    run = for_publication(run) if public else run
    inventory = run.inventory
    sheets = [_profile(run, public), _summary(inventory), rows_sheet(inventory), _totals(inventory)]
    title = t("workbook.title", place=inventory.place.name, year=inventory.year)
    return write_xlsx(sheets, lang, title(lang), run.created)


def _profile(run: Run, public: bool) -> Sheet:
    layout, facts = config_toml("ecrf"), _facts(run, public)
    sheet = Sheet(layout["sheets"]["profile"], (18, 52, 80))
    sheet.header([None, "Type", None])
    for group, fields in layout["profile"].items():
        sheet.merges.append((len(sheet.rows), 0, len(sheet.rows) + len(fields) - 1, 0))
        for at, (name, title) in enumerate(fields.items()):
            sheet.add(Styled(None if at else group, "header"), title, Styled(facts.get(name), "left"))
    return sheet


def _facts(run: Run, public: bool) -> dict[str, Value]:
    """What the inventory knows of the first sheet. The rest is left blank for the user."""
    inventory, place = run.inventory, run.inventory.place
    canton = cantons().get(place.code) if place.kind == "canton" else None
    product, history = gdp(inventory), trend(run)
    change_pct = history.years[-1].change_pct
    layout, lacking = config_toml("ecrf"), _lacking(inventory, "basic")
    crc_per_usd = product and layout["crc_per_usd"].get(str(product.year))
    other = [
        *notices(inventory),
        t("publication.notice") if public else "",
        t("ecrf.gdp", gdp=product.million_crc, year=product.year) if product else "",
        t("ecrf.exchange_rate", rate=crc_per_usd) if crc_per_usd else "",
        t("ecrf.short_of_basic", refs=", ".join(lacking)) if lacking else "",
    ]
    level = "BASIC (incomplete)" if lacking else "BASIC" if _lacking(inventory, "basic_plus") else "BASIC+"
    local = place.kind != "territory"
    return {
        "name": place.name,
        "country": COUNTRY_NAME if local else None,
        "region": "Latin America & Caribbean" if local else None,
        "coordinates": f"{canton.lat}, {canton.lon}" if canton else None,
        "year": inventory.year,
        "boundary": "City / Municipality" if canton else "Other",
        "area_km2": place.area_km2,
        "population": place.population,
        "gdp_usd": round(product.million_crc * 1e6 / crc_per_usd) if product and crc_per_usd else None,
        "climate": layout["climates"].get(inventory.settings.tierra.zona),
        "other": join(other, "\n"),
        "tool": "Cantonal",
        "level": level,
        "gases": ", ".join(dict.fromkeys(line.gas for line in inventory.lines)),
        "gwp": inventory.gwp_set,
        "gwp_reason": None
        if inventory.gwp_set in ("AR4", "AR5")
        else t("ecrf.gwp_reason", edition=inventory.edition),
        "methodology": t("ecrf.methodology", edition=inventory.edition),
        "change": join(
            [
                ""
                if change_pct is None
                else t("ecrf.change", pct=round(change_pct, 1), year=history.base_year),
                *history.caveats,
            ],
            " ",
        ),
        "compiler": inventory.settings.elaborado_por,
        "email": inventory.settings.contacto,
        "date": run.created.date(),
        "version": run.version,
    }


def _lacking(inventory: Inventory, level: str) -> list[str]:
    """The GPC lets no source of a level go unestimated."""
    state = completeness(inventory, level)
    return [ref for ref in references() if ref in (*state.missing, *state.not_estimated)]


def _summary(inventory: Inventory) -> Sheet:
    layout, reasons = config_toml("ecrf"), reasons_by_ref(inventory)
    words = layout["summary"]
    sheet = Sheet(layout["sheets"]["summary"], (58, 16, 12, 16, 12, 16, 12, 80))
    sheet.merges += [(0, 0, 0, 7), (1, 0, 2, 0), (1, 7, 2, 7), *((1, at, 1, at + 1) for at in (1, 3, 5))]
    sheet.header([Styled(inventory.year, "left")])
    sheet.header(
        [words["categories"], *(x for name in words["scopes"] for x in (name, None)), words["comments"]]
    )
    sheet.header([None, *(x for key in words["keys"] for x in (words["figure"], key)), None])
    lines = [line for line in inventory.lines if line.kind != "biogenic"]
    placed = {line: category(line) for line in lines}

    def add_total(name: str, refs: list[str], note: Text | None = None) -> None:
        own = [line for line in lines if line.ref in refs]
        sheet.add(name, *_by_scope(inventory, own, refs), note, style="total")

    counted: list[str] = []
    for sector in (each for each in layout["sectors"] if "total" in each):
        for subsector in sector["subsectors"]:
            where = (sector["name"], subsector["name"])
            if part := subsector.get("within"):
                refs, comments = (
                    [ref for ref in references() if covers((part,), ref)],
                    t("ecrf.within", part=part),
                )
            else:
                refs = [ref for ref in references() if categories()[ref] == where]
                comments = _comments(inventory, reasons, refs)
            own = [line for line in lines if placed[line] == where]
            sheet.add(" > ".join(where), *_by_scope(inventory, own, refs), comments)
        of_sector = [ref for ref in references() if categories()[ref][0] == sector["name"]]
        add_total(sector["total"], of_sector)
        counted += [] if sector.get("apart") else of_sector
    add_total(words["total"], counted, t("ecrf.total_note"))
    return sheet


def _by_scope(inventory: Inventory, lines: list[Line], refs: list[str]) -> list[Cell]:
    """A figure or a key for each scope that the form asks for. One that omits confidential data has both."""
    cells: list[Cell] = []
    figures, missing = refs_with_figures(inventory.lines), completeness(inventory).missing
    codes = key_codes(inventory)
    for scope in (1, 2, 3):
        own = {ref for ref in refs if references()[ref].scope == scope}
        known_t = co2e_t(inventory, (line for line in lines if line.ref in own))
        keys = {codes[ref] for ref in own if ref in codes}
        if scope == 3 and not own:  # the form asks for it where the GPC has no reference
            keys.add("NE")
        if own & figures:
            keys.add("IE")  # with no lines here, they are in a neighbouring row
        if own.intersection(missing):
            keys -= {"NO", "IE"}  # neither holds for the source that is missing
        key = next((code for code in _KEYS_BY_WEIGHT if code in keys), None)
        cells += [Styled(known_t, "tonnes"), key if known_t is None or key == "C" else None]
    return cells


def _comments(inventory: Inventory, reasons: Mapping[str, Text], refs: list[str]) -> Text:
    alike: dict[tuple[str, Text], list[str]] = {}
    for ref in refs:
        if reasons[ref]:
            key = inventory.keys.get(ref)
            alike.setdefault((f"({key.code})" if key else "", reasons[ref]), []).append(ref)
    parts = (join([join([", ".join(same), key], " "), why], ": ") for (key, why), same in alike.items())
    return join(parts, "\n")


def _totals(inventory: Inventory) -> Sheet:
    sheet = Sheet(config_toml("ecrf")["sheets"]["totals"], (18, 18, 30, 60))
    sheet.titles("header.id", "header.co2e_t", "header.total")
    for name, total_t in totals(inventory).items():
        sheet.add(Styled(name, "code"), Styled(total_t, "tonnes"), t(f"totals.{name}"))
    sheet.add()
    sheet.titles("header.gas", "header.gwp", "header.kyoto_gwp", "header.origin")
    for gas, gwp in inventory.gwps.items():
        sheet.add(gas, gwp.value, gwp.kyoto, gwp.origin)
    return sheet
