"""A site's deposits year by year: the records, the years before them, and the gaps."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.findings import Finding, finding
from ...core.geography.boundary import population_term
from ...core.geography.places import cantons, place_name, population_by_year
from ...core.grouping import by_key
from ...core.quantities.cells import row_set
from ...core.quantities.terms import Term, assumption, derive, series, setting, total
from ...core.quantities.units import convert
from ...core.text import Text, t
from ..calculator import Context
from ..row_values import summed
from .routes import Route
from .sites import Site

TREND_YEARS = 10  # beyond its ends, a population series goes on as in its first or last decade
SHORT_HISTORY_YEARS = 10  # at k = 0.17, ten years of steady deposits reach 82 % of their full emission

Deposits = dict[int, Term]
YearsByOrigin = Mapping[str, set[int]]  # in which each place has a record, at any site


def recorded(rows: Sequence[Row]) -> dict[str, Deposits]:
    """By kind of waste. The amounts keep their unit when all share one, so a series converts once."""
    unit = None if len({row["term"].unit for row in rows}) == 1 else "t"
    return {
        kind: {
            year: same[0].amount(unit) if len(same) == 1 else summed(same, unit)
            for year, same in by_key(of_kind, lambda row: row["anio"]).items()
        }
        for kind, of_kind in by_key(rows, lambda row: row["tipo_residuo"] or "mixed").items()
    }


def in_tonnes(deposits: Deposits) -> Term:
    if len({term.unit for term in deposits.values()}) > 1:
        deposits = {year: convert(term, "t") for year, term in deposits.items()}
    name = t("waste.of_period", quantity=t("waste.deposits"), first=min(deposits), last=max(deposits))
    return convert(series(name, deposits), "t")


def years_to_back_cast(site: Site, route: Route, known: YearsByOrigin) -> range:
    """From the site's opening to a place's first record, as far as the place was then using the site."""
    opened, rows = site.settings.apertura, site.routes[route]
    if opened is None:
        return range(0)
    if not rows:
        return range(opened, min(site.settings.cierre or site.context.year, site.context.year) + 1)
    first = min(row["anio"] for row in rows)
    if not route.arises_here and first > min(row["anio"] for row in site.rows):
        return range(0)  # the site's own records show when this place joined
    if route.origin != route.destination:
        # While its waste is recorded elsewhere, a place was not yet sending it here.
        opened = max([opened, *(year + 1 for year in known[route.origin] if year < first)])
    return range(opened, first)


def back_cast(site: Site, route: Route, years: range, by_kind: dict[str, Deposits]) -> dict[str, Deposits]:
    """`by_kind` with `years` filled in, in proportion to the population of the waste's origin."""
    context, known = site.context, _population(route.origin, site.context)
    name, unit = t("waste.per_person"), "t/person/yr"
    if site.settings.t_por_persona and route.arises_here:
        rates = {"mixed": setting(name, site.settings.t_por_persona, unit, f"{site.path}.t_por_persona")}
        if route.origin == context.place.code:
            # The place's population sets the level. The series, perhaps a wider area's, sets the trend.
            level = {
                "own": population_term(context.place),
                "series": _at(known, context.place.population_year or 0),
            }
            rates["mixed"] = derive(name, unit, "rate * own / series", rate=rates["mixed"], **level)
    else:
        people = _at(known, years.stop)
        rates = {
            kind: derive(
                name, unit, "waste / people", waste=convert(deposits[years.stop], "t"), people=people
            )
            for kind, deposits in by_kind.items()
            if years.stop in deposits
        }
    # It is 1, and carries the uncertainty that all the estimated years share.
    accuracy = context.factors.get("landfill.back_cast")
    rates = {
        kind: derive(name, unit, "rate * accuracy", rate=rate, accuracy=accuracy)
        for kind, rate in rates.items()
    }
    filled, name = dict(by_kind), t("waste.back_cast_deposit")
    for kind, rate in rates.items():
        cast = {
            year: derive(name, "t", "rate * people", rate=rate, people=_at(known, year)) for year in years
        }
        filled[kind] = cast | by_kind.get(kind, {})
    return filled


def back_cast_findings(site: Site, route: Route, years: range, known: YearsByOrigin) -> list[Finding]:
    """Says which years were estimated, or why none was."""
    names, rows = {"site": site.name, "origin": site.origin_name(route)}, site.routes[route]
    if not years:
        opened = site.settings.apertura
        left_out = opened and rows and opened < min(row["anio"] for row in rows)
        return [finding("info", "waste.not_back_cast", **names)] if left_out else []
    found = [finding("warning", "waste.back_cast", first=years[0], last=years[-1], **names)]
    if twice := sorted(known.get(route.origin, set()).intersection(years)):
        spans = row_set(twice).describe(None)
        found.append(finding("warning", "waste.back_cast_overlap", years=spans, **names))
    return found


def _population(origin: str, context: Context) -> dict[int, Term]:
    """One series, never two spliced: the user's if it has several years, else INEC's, else a constant."""
    stated = context.settings.by_year(context.settings.poblacion) if origin == context.place.code else {}
    code = origin[:3] if origin[:3] in cantons() else origin

    def named(year: int) -> Text:
        return t("core.population", place=place_name(code), year=year)

    if len(stated) > 1:
        return {year: setting(named(year), n, "person", f"poblacion[{year}]") for year, n in stated.items()}
    people = dict(population_by_year(code))
    # INEC counts a new canton inside its parent until 2010. Keeping it there avoids a false drop.
    children = [canton.code for canton in cantons().values() if canton.split_from == code]
    for child in children:
        for year, count in population_by_year(child).items():
            people[year] += count
    if not people:
        steady = assumption(t("waste.steady_population"), 1, "ratio", t("waste.steady_population_reason"))
        return {context.year: steady}
    source, area = t("core.population_inec"), "+".join([code, *children])
    return {
        year: Term(
            named(year), n, "person", "factor", id=f"population:{area}:{year}", origin=source, edition="INEC"
        )
        for year, n in people.items()
    }


def _at(known: Mapping[int, Term], year: int) -> Term:
    """The population in `year`, at a steady rate of growth between or beyond the known years."""
    if year in known or len(known) == 1:
        return known.get(year) or next(iter(known.values()))
    years = sorted(known)
    if year < years[0]:
        start, end = years[0], min(years[1:], key=lambda other: abs(other - years[0] - TREND_YEARS))
    elif year > years[-1]:
        start, end = years[-1], min(years[:-1], key=lambda other: abs(years[-1] - TREND_YEARS - other))
    else:
        start, end = max(y for y in years if y < year), min(y for y in years if y > year)
    formula = f"start * (end / start) ** ({year - start} / {end - start})"
    return derive(
        t("waste.population_trend", year=year), "person", formula, start=known[start], end=known[end]
    )


def accumulated(series_by_kind: Iterable[Term]) -> Term:
    name = t("waste.accumulated")
    return total(name, [derive(name, "t", "sum(waste)", waste=waste) for waste in series_by_kind])


def date_errors(site: Site) -> Iterator[Finding]:
    opened, closed = site.settings.apertura, site.settings.cierre
    for row in (row for rows in site.routes.values() for row in rows) if opened or closed else ():
        if row["term"].number and opened and row["anio"] < opened:
            yield row.finding("error", "waste.before_opening", "anio", site=site.name, year=opened)
        elif row["term"].number and closed and row["anio"] > closed:
            yield row.finding("error", "waste.after_closing", "anio", site=site.name, year=closed)


def gap_findings(site: Site, route: Route, known: YearsByOrigin) -> Iterator[Finding]:
    """Years without a record. After a route's last one, the waste may simply have gone to another site."""
    rows = site.routes[route]
    years = {row["anio"] for row in rows}
    if not years:
        return
    first, last, now = min(years), max(years), site.context.year
    missing = [year for year in range(first, last) if year not in years]
    if any(row["term"].number for row in rows if row["anio"] == last):  # a zero says that deposits ended
        open_years = range(last + 1, min(site.settings.cierre or now, now) + 1)
        missing += [year for year in open_years if year not in known[route.origin]]
    if missing:
        at, spans = rows[0]["cells"], row_set(missing).describe(None)
        found = finding(
            "warning", "waste.history_gap", site=site.name, origin=site.origin_name(route), years=spans
        )
        prominent = route.arises_here and now in missing
        yield replace(found, file=at.file, sheet=at.sheet, ref=route.ref("III.1"), prominent=prominent)


def short_histories(sites: Sequence[Site], known: YearsByOrigin) -> Iterator[Finding]:
    """Decay over a few years leaves out most of the methane: older waste went somewhere."""
    own: dict[str, list[tuple[Site, Route]]] = {}
    for site in sites:
        for route in site.routes:
            if route.arises_here:
                own.setdefault(route.origin, []).append((site, route))
    for origin, used in own.items():
        site, route = min(used, key=lambda each: min(row["anio"] for row in each[0].rows))
        cast = [year for each in used for year in years_to_back_cast(*each, known)[:1]]
        first = min([*known.get(origin, ()), *cast], default=None)
        if first and site.context.year - first + 1 < SHORT_HISTORY_YEARS:
            found = finding(
                "warning", "waste.short_history", site=site.name, origin=site.origin_name(route), first=first
            )
            yield replace(found, prominent=True, ref=route.ref("III.1"))
