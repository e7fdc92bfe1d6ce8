"""The period, the place and the name that a table takes from its file's or its sheet's name."""

from pathlib import PurePosixPath

from ...core.findings import finding
from ...core.geography.places import canton_names, cantons, district_names
from ...core.names import fold, vocabulary
from ..formats.sheet import Sheet
from ..parsing.periods import month_in, month_named, read_period, years_in
from .plan import Plan


def add_surroundings(plan: Plan, sheet: Sheet, file: str) -> None:
    """Adds to `plan.implied`."""
    _period_from_names(plan, sheet, file)
    add_place_of_sheet(plan, sheet)


def add_sheet_name(plan: Plan, sheet: Sheet) -> None:
    """A workbook may have a sheet for each tariff, fuel or species."""
    for column in (plan.columns[name] for names in plan.missing() for name in names):
        if column.vocabulary and (value := vocabulary(column.vocabulary).match(_undated(sheet.name or ""))):
            plan.implied[column.name] = value
            plan.say("info", "table.from_sheet_name", None, name=column.label)
            return


def _undated(name: str) -> str:
    return " ".join(word for word in fold(name).split() if not years_in(word) and not month_named(word))


def add_place_of_sheet(plan: Plan, sheet: Sheet) -> None:
    own, name = plan.owner.canton or "", _undated(sheet.name or "")
    scaled = getattr(plan.layout, "escalar", None)
    if own not in cantons() or plan.owner.farm or scaled or plan.gives("canton") or plan.gives("distrito"):
        return
    if canton := _canton_called(name, plan):
        plan.implied["canton"] = canton
    elif not name.isdigit() and (district := district_names(own).match(name)):
        plan.implied["distrito"] = district


def _canton_called(name: str, plan: Plan) -> str | None:
    """Unless the name is also one of this canton's districts, or a crop such as "Flores"."""
    own, code = plan.owner.canton or "", None if name.isdigit() else canton_names().match(name)
    names = [district_names(own), *(vocabulary(c.vocabulary) for c in plan.columns.values() if c.vocabulary)]
    return code if code == own or (code in cantons() and not any(one.match(name) for one in names)) else None


def _period_from_names(plan: Plan, sheet: Sheet, file: str) -> None:
    path = PurePosixPath(file)
    names = [sheet.name or "", path.stem, *reversed(path.parts[1:-1])]
    years = next(filter(None, map(years_in, names)), [])
    months = sheet.first_cells(plan.fields["mes"], plan.header_row) if "mes" in plan.fields else []
    dated = plan.gives("anio") or any(period and period.year for period in map(read_period, months))
    if len(years) == 1:
        plan.implied["anio"] = years[0]
    elif years and not dated:
        plan.findings.append(finding("error", "table.years_in_name", years=", ".join(map(str, years))))
    if not plan.gives("mes") and (month := month_in(names[0]) or month_in(names[1])):
        plan.implied["mes"] = month
