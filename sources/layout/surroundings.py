"""What the names and titles around a table imply, and the doubts that they raise."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from ...core.findings import finding
from ...core.geography.places import canton_names, cantons, district_names, place_name
from ...core.names import fold, vocabulary
from ..formats.sheet import Sheet, quoted
from ..parsing.periods import month_in, month_named, names_some_months, read_period, years_in
from ..parsing.values import place_named, words
from .headers import unit_within
from .plan import Plan

_DAY = re.compile(r"(?<!\d)(\d\d?([-_.])\d\d?\2(20\d\d)|20\d\d([-_.]?)[01]\d\4[0-3]\d)(?!\d)")


def add_surroundings(plan: Plan, sheet: Sheet, file: str) -> None:
    """Adds the period and place that the names give to `plan.implied`, and its doubts to `plan.findings`."""
    _period_from_names(plan, sheet, file)
    _place_from_names(plan, sheet, file)
    _doubt_titles(plan, sheet)
    _doubt_measures(plan)


def add_sheet_name(plan: Plan, sheet: Sheet) -> None:
    """A workbook may have a sheet for each tariff, fuel or species."""
    for column in (plan.columns[name] for names in plan.missing() for name in names):
        if column.vocabulary and (value := vocabulary(column.vocabulary).match(_undated(sheet.name or ""))):
            plan.implied[column.name] = value
            plan.say("info", "table.from_sheet_name", None, name=column.name)
            return


def _undated(name: str) -> str:
    return " ".join(word for word in fold(name).split() if not years_in(word) and not month_named(word))


def _place_from_names(plan: Plan, sheet: Sheet, file: str) -> None:
    """A sheet that is called after a place is that place's. A file's name may mean its site or its sender."""
    own, name = plan.owner.canton or "", _undated(sheet.name or "")
    scaled = getattr(plan.layout, "escalar", None)
    if own not in cantons() or plan.owner.farm or scaled or plan.gives("canton") or plan.gives("distrito"):
        return
    if canton := _canton_called(name, plan):
        plan.implied["canton"] = canton
    elif not name.isdigit() and (district := district_names(own).match(name)):
        plan.implied["distrito"] = district
    else:
        tokens = _undated(PurePosixPath(file).stem).split()
        endings = (_canton_called(" ".join(tokens[at:]), plan) for at in range(len(tokens)))
        if (other := next(filter(None, endings), own)) != own:
            found = finding("warning", "table.name_of_other_place", place=place_name(other))
            plan.findings.append(replace(found, prominent=True))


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
        if not dated and (day := _day_in(path.stem)) and years_in(day) == years:
            plan.findings.append(
                replace(finding("warning", "table.day_in_name", day=day, year=years[0]), prominent=True)
            )
    elif years and not dated:
        plan.findings.append(finding("error", "table.years_in_name", years=", ".join(map(str, years))))
    if not plan.gives("mes") and (month := month_in(names[0]) or month_in(names[1])):
        plan.implied["mes"] = month
    titles = (" ".join(cells).strip() for row, cells in sheet.head if row < plan.header_row)
    by_parts = plan.gives("mes") or len(plan.measures) > 1 or not plan.schema.monthly
    if not by_parts and (name := next(filter(names_some_months, (*names[:2], *titles)), None)):
        plan.findings.append(
            replace(finding("warning", "table.some_months", words=quoted(name)), prominent=True)
        )


def _day_in(name: str) -> str | None:
    """A date that may be the download's. The first and last days of a year are taken to bound its data."""
    if not (found := _DAY.search(name)):
        return None
    day_and_month = re.sub(r"\D", "", re.sub(r"20\d\d", "", found[0], count=1))
    return None if day_and_month in ("0101", "11", "3112", "1231") else found[0]


def _doubt_titles(plan: Plan, sheet: Sheet) -> None:
    """Titles above the table, and notes below it."""
    said = {plan.implied.get("unidad"), *(measure.values.get("unidad") for measure in plan.measures)}
    for row, cells in sheet.head:
        title = " ".join(filter(None, cells))
        if row < plan.header_row and (other := _other_canton(plan, title)):
            found = finding("warning", "table.title_of_other_place", place=place_name(other))
            plan.findings.append(replace(found, row=row, prominent=True))
        if (
            row < plan.header_row
            and re.search(r"co2 ?e", fold(title))
            and (gas := _weighted_gas(plan, sheet))
        ):
            found = finding("warning", "table.title_in_co2e", words=quoted(title), gas=gas)
            plan.findings.append(replace(found, row=row, prominent=True))
        apart = row < plan.header_row or (row > plan.header_row and title in cells)
        multiplies = apart and not words("multipliers").isdisjoint(fold(title).split())
        if multiplies and (unit_within(title, plan.schema) or "") not in said:
            found = finding("warning", "table.multiplier", words=quoted(title))
            plan.findings.append(replace(found, row=row, prominent=True))


def _weighted_gas(plan: Plan, sheet: Sheet) -> str | None:
    """A gas of the table whose figures will be multiplied by its GWP."""
    cells = sheet.first_cells(plan.fields["gas"], plan.header_row) if "gas" in plan.fields else []
    gases = (*map(vocabulary("gas").match, cells), *(measure.values.get("gas") for measure in plan.measures))
    return next((gas for gas in gases if gas not in (None, "CO2", "CO2e")), None)


def _other_canton(plan: Plan, title: str) -> str | None:
    """A title such as "Ventas del cantón de Jiménez", over rows that would count as this canton's."""
    if plan.gives("canton") or plan.owner.canton not in cantons() or getattr(plan.layout, "escalar", None):
        return None
    after = re.sub(r".*\bcanton (de )?", "", fold(title[:300])).split() if "canton" in fold(title) else []
    names = (title[:100], *(" ".join(after[:end]) for end in range(4, 0, -1)))
    code = next(filter(cantons().__contains__, (place_named(name, plan.owner) for name in names)), None)
    return None if code == plan.owner.canton else code


def _doubt_measures(plan: Plan) -> None:
    for at in (measure.index for measure in plan.measures if not plan.gives("mes")):
        if re.search(
            r"/ ?m(es|onth)|(por|al|per) m(es|onth)|mensual|monthly", plan.headers[at].text, re.IGNORECASE
        ):
            plan.say("warning", "table.per_month", at)
    parts = (plan.headers[measure.index].year_part for measure in plan.measures)
    plan.doubt_year_parts(filter(None, parts), plan.measures[0].index)
    varied = {name for measure in plan.measures for name in measure.values} - {"mes", "unidad"}
    for name, at in plan.fields.items():
        if plan.columns[name].additive and varied and len(plan.measures) > 1:
            plan.say("error", "table.additive_in_wide", at)


def title_years(plan: Plan, sheet: Sheet) -> tuple[int, ...]:
    return tuple(years_in(" ".join(c for row, cells in sheet.head if row < plan.header_row for c in cells)))
