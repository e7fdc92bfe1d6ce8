"""What the words around a table say of all its rows: the year, the unit, a name, the site."""

import re
from pathlib import PurePosixPath

from ...core.geography.places import canton_names
from ..layout.plan import Plan
from ..layout.regions import Region
from ..layout.surroundings import add_place_of_sheet
from ..parsing.cells import is_quantity
from ..parsing.periods import month_in, read_period, years_in
from ..parsing.phrases import role_words, roles_of, tokens_of
from ..parsing.spans import is_dateline, span_in
from .kinds import Kind
from .meanings import all_names_in, site_in, unit_in

_SHORT_LINE = 8  # words
_OPENING = 3  # words
_LONGEST_LABEL = 30  # characters, up to its colon
_CODE_OR_MOTTO = re.compile(r"[A-Z\d]+(-[A-Z\d]+){2,}|[A-Z]+-\d+|[«“\"][^\d]*[»”\"]")
_NUMERIC_DATE = re.compile(r"\d[/.-]\d\d?[/.-]\d|\d de \w+ del? \d")
_SENTENCE_END = re.compile(r"(?<=[a-záéíóú)\d]{3}\.)\s+(?=[A-ZÁÉÍÓÚ*])|[;,] (?=\S{1,3} ?= )")
_START_OF_A_SITE = re.compile(r"(?i)\b(?=relleno|vertedero|parque|planta|compostera|sitio|ubica)")


def sentences(text: str) -> list[str]:
    return [part for part in _SENTENCE_END.split(text) if part.strip()]


def is_paperwork(text: str) -> bool:
    """A line about the document: its date, its number, its motto, who signed it, its page."""
    if is_dateline(text) or _CODE_OR_MOTTO.fullmatch(text):
        return True
    tokens = tokens_of(text)
    opening = roles_of(" ".join(tokens[:_OPENING]))
    dated = "other_date" in opening and "corte" not in tokens[:_OPENING] and bool(_NUMERIC_DATE.search(text))
    if not (dated or "paperwork" in opening):
        return False
    first = role_words().hits(text)[0]
    starts_so = first.start == 0 and "paperwork" in first.meanings
    return starts_so or len(tokens) <= _SHORT_LINE or ":" in text[:_LONGEST_LABEL]


def is_plan(text: str) -> bool:
    """Whether it speaks of what was hoped for, and not of what happened."""
    return "plan" in roles_of(text) and "preferred" not in roles_of(text)


def headings(region: Region, file: str) -> list[str]:
    """The nearest first, and the sheet's and the file's names last."""
    titles = [part for _, text in region.titles for part in sentences(text)]
    sheet_name = region.sheet.name if region.sheet.kind == "grid" else None
    return [*titles, *filter(None, [sheet_name]), PurePosixPath(file).stem]


def surroundings(region: Region, file: str) -> list[str]:
    notes = [part for _, text in region.notes for part in sentences(text)]
    return list(dict.fromkeys([*headings(region, file), *notes, *region.context]))


def stated_unit(region: Region, file: str, kind: Kind) -> str | None:
    return next(filter(None, (unit_in(line, kind) for line in surroundings(region, file))), None)


def stated_year(region: Region, file: str, settings_year: int) -> int | None:
    """That of the nearest line that has one. A table's notes may speak of any year, and are left out."""
    *titles, name = headings(region, file)
    headed = " ".join(header.text for header in region.headers if not is_quantity(header.lower))
    nearest = [headed, *titles] if len(years_in(headed)) == 1 else titles
    lines = [line for line in (*nearest, *region.context) if not is_paperwork(line)]
    folders = PurePosixPath(file).parts[1:-1]
    for line in (*lines, name, *folders, *_constant_periods(region)):
        if (span := span_in(line)) and span.years:
            return settings_year if settings_year in span.years else span.years[-1]
    return None


def _constant_periods(region: Region) -> list[str]:
    """Those that a column repeats on every row."""
    constants = (
        column.words[0] for column in region.columns if len(column.words) == 1 and not column.figures
    )
    return [word for word in constants if read_period(word)]


def add_context(plan: Plan, region: Region, file: str) -> None:
    """For a numbered table. The period stays out of its entry, so that the entry serves next year too."""
    if year := stated_year(region, file, plan.owner.year):
        plan.implied["anio"] = year
    if not plan.gives("mes") and (month := _stated_month(region, file, year, plan.schema.by_month)):
        plan.implied["mes"] = month
    add_place_of_sheet(plan, region.sheet)


def _stated_month(region: Region, file: str, year: int | None, is_stock: bool) -> int | None:
    *titles, name = headings(region, file)
    if is_stock:  # "a diciembre" dates a count, which is not one month of twelve
        return month_in(titles[-1]) if titles and read_period(titles[-1]) else None
    for span in (span_in(line) for line in titles if not is_paperwork(line)):
        if span and span.first.month:
            return span.first.month if span.months == 1 else None
    name_dates_it = years_in(name) in ([], [year]) and not any(map(years_in, titles))
    return month_in(name) if name_dates_it else None


def stated_site(region: Region, file: str, kind: Kind, treatment: str | None) -> str | None:
    """The canton of the site that gives that treatment, if a line says where it is."""
    titles = [text for _, text in region.titles]
    for line in surroundings(region, file):
        named = all_names_in(line, kind, kind.names[0], weak=False)
        of_another_treatment = named and treatment and treatment not in named
        if "site" not in roles_of(line) or of_another_treatment:
            continue
        from_site = _START_OF_A_SITE.split(line, maxsplit=1)[-1]
        line_below = titles[titles.index(line) - 1] if line in titles[1:] else ""
        if code := site_in(from_site) or _canton_of_address(line_below):
            return code
    return None


def _canton_of_address(line: str) -> str | None:
    return None if is_dateline(line) else canton_names().match(line.partition(",")[0])
