"""The eCRF's third sheet: a row for each activity, whose amount times its factors is its emissions."""

from collections.abc import Hashable, Iterator
from functools import cache
from math import fsum

from ...analysis.results.completeness import refs_with_figures
from ...core.data import config_toml
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.factors import USER, national_editions
from ...core.quantities.terms import Quality, leaves, worst_quality
from ...core.references import references
from ...core.settings.climate_action import covers
from ...core.text import join, t
from .layout import Cell, Sheet, Styled
from .words import reasons_by_ref

_MAIN_GASES = ("CO2", "CH4", "N2O")  # the layout has columns for these alone
_MOST_ORIGINS = 6


@cache
def categories() -> dict[str, tuple[str, str]]:
    """The CRF sector and subsector of each GPC reference."""
    by_part = {
        part: (sector["name"], subsector["name"])
        for sector in config_toml("ecrf")["sectors"]
        for subsector in sector["subsectors"]
        for part in subsector.get("parts", ())
    }
    return {ref: by_part.get(ref) or by_part[x.subsector] for ref, x in references().items()}


def category(line: Line) -> tuple[str, str]:
    """Its reference's category, unless the framework has a finer one for its use."""
    use = line.tags.get("item", "").split("|")
    for sector in config_toml("ecrf")["sectors"]:
        for subsector in sector["subsectors"]:
            if subsector.get("use") in use and covers((subsector["within"],), line.ref):
                return sector["name"], subsector["name"]
    return categories()[line.ref]


def key_codes(inventory: Inventory) -> dict[str, str]:
    """The user's keys, and NE for an optional reference that was left out. A mandatory one stays blank."""
    figures = refs_with_figures(inventory.lines)
    optional = (ref for ref, x in references().items() if not x.mandatory and ref not in figures)
    return dict.fromkeys(optional, "NE") | {ref: key.code for ref, key in inventory.keys.items()}


def rows_sheet(inventory: Inventory) -> Sheet:
    layout, reasons = config_toml("ecrf"), reasons_by_ref(inventory)
    columns = layout["columns"]
    sheet = Sheet(
        layout["sheets"]["rows"], [column["width"] for column in columns.values()], frozen_columns=2
    )
    sheet.header((column["header"] for column in columns.values()), frozen=True)
    activities: dict[str, list[dict[str, Cell]]] = {ref: [] for ref in references()}
    for lines in _activities(inventory):
        activities[lines[0].ref].append(_activity(inventory, lines))
    codes = key_codes(inventory)
    for ref, (sector, subsector) in categories().items():
        rows, key = activities[ref], inventory.keys.get(ref)
        if key:
            rows.append({"key": key.code, "description": reasons[ref], "included_in": key.included_in})
        elif not rows:
            implied = "yes" if ref in codes else None
            rows.append({"key": codes.get(ref), "description": reasons[ref], "implied": implied})
        rows += _finer_rows(ref, rows, codes)
        scope = layout["scopes"][references()[ref].scope - 1]
        for row in rows:
            row |= {"year": Styled(inventory.year, "left"), "ref": ref, "scope": scope}
            row = {"sector": sector, "subsector": subsector} | row
            sheet.add(*map(row.get, columns))
    return sheet


def _finer_rows(ref: str, rows: list[dict[str, Cell]], codes: dict[str, str]) -> list[dict[str, Cell]]:
    """A key for each kind of generation that has no row: its reference's, or IE beside that one's figure."""
    filled = [row.get("subsector", categories()[ref][1]) for row in rows]
    key: dict[str, Cell] = {"key": codes.get(ref, "IE"), "description": t("ecrf.within", part=ref)}
    return [
        key | {"subsector": subsector["name"], "implied": "yes"}
        for sector in config_toml("ecrf")["sectors"]
        for subsector in sector["subsectors"]
        if sector.get("apart")
        and ref in subsector.get("parts", [subsector.get("within")])
        and subsector["name"] not in filled
    ]


def _column(line: Line) -> str:
    return "biogenic" if line.kind == "biogenic" else line.gas if line.gas in _MAIN_GASES else "other"


def _activities(inventory: Inventory) -> Iterator[list[Line]]:
    """The lines of each row: the gases of one amount, with no two of them in one column."""
    rows: dict[Hashable, list[dict[str, Line]]] = {}
    for at, line in enumerate(inventory.lines):
        # A removal, and a mass that no amount of this year explains, take a row of their own.
        alone = line.kind == "removal" or not line.amount.number
        shared = (line.ref, line.activity, line.amount, line.method.id, line.confidential)
        candidates = rows.setdefault(at if alone else shared, [])
        row = next((row for row in candidates if _column(line) not in row), None)
        if row is None:
            candidates.append(row := {})
        row[_column(line)] = line
    return (list(row.values()) for candidates in rows.values() for row in candidates)


def _activity(inventory: Inventory, lines: list[Line]) -> dict[str, Cell]:
    first = lines[0]
    amount, unit = first.amount.number, first.amount.unit
    by_mass = not amount and bool(first.mass_t)
    if by_mass:
        amount, unit = abs(first.mass_t), f"t {first.gas}"
    counted = [line for line in lines if line.kind != "biogenic"]
    co2e = {_column(line): inventory.co2e_t(line) for line in lines}
    if counted:
        co2e["total"] = fsum(map(inventory.co2e_t, counted))
    factors = [leaf for leaf in leaves(*(line.mass for line in lines)) if leaf.role == "factor"]
    origins = list(dict.fromkeys(factor.origin for factor in factors if factor.origin))
    national = {inventory.edition, *national_editions()}
    scales = {
        "Local" if x.edition == USER else "National" if x.edition in national else "International"
        for x in factors
    }
    return {
        "subsector": category(first)[1],
        "activity": first.activity,
        "amount": amount,
        "unit": unit,
        "description": join([first.method.label, first.method.equation], ". "),
        "data_source": "; ".join(first.references),
        "data_quality": _rating(first.quality),
        "factor_unit": f"tCO2e/{unit}",
        "factor_scale": ", ".join(sorted(scales)),
        "factor_description": t("ecrf.by_mass" if by_mass else "ecrf.implied"),
        "factor_source": join([*origins[:_MOST_ORIGINS], "…" * (len(origins) > _MOST_ORIGINS)], "; "),
        "factor_quality": _rating(worst_quality([line.factor_quality for line in lines])),
        "kind": counted[0].kind if counted else "biogenic",
        "other_gas": next((line.gas for line in counted if _column(line) == "other"), None),
        "kyoto": Styled(fsum(map(inventory.kyoto_co2e_t, counted)) if counted else None, "tonnes"),
        "biogenic_origin": next((x.tags.get("biogenic") for x in lines if x.kind == "biogenic"), None),
        "confidential": "yes" if first.confidential else None,
        **{f"factor_{name}": co2e_t / amount if amount else 0.0 for name, co2e_t in co2e.items()},
        **{f"co2e_{name}": Styled(co2e_t, "tonnes") for name, co2e_t in co2e.items()},
        **{f"mass_{_column(line)}": line.mass_t for line in counted},
    }


def _rating(quality: Quality | None) -> str | None:
    return quality.capitalize() if quality else None
