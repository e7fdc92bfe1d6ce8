"""Disposal sites: which rows are whose, and the parameters of each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from ...core.activity import Row
from ...core.findings import Finding, finding
from ...core.geography.places import place_name
from ...core.grouping import by_key
from ...core.names import label, match_key, vocabulary
from ...core.quantities.factors import USER
from ...core.quantities.terms import Term, setting
from ...core.settings.base import FIRST_YEAR
from ...core.settings.waste import Landfill
from ...core.text import Text, t
from ..calculator import Context
from .composition import Shares, period_key, place_shares, stated_shares
from .routes import Route

# Wide enough for any published default, and narrow enough to catch a slipped digit or a complement.
_USUAL = {"k": (0.01, 0.7), "docf": (0.1, 0.9), "f": (0.3, 0.7), "ox": (0.0, 0.4), "mcf": (0.2, 1.0)}


@dataclass(eq=False)
class Site:
    """A landfill or dump, with the rows of each place that sends it waste."""

    context: Context
    settings: Landfill
    described: bool  # it has a [[relleno]] entry
    routes: dict[Route, list[Row]] = field(default_factory=dict)

    @property
    def name(self) -> Text | str:
        return self.settings.nombre or t("waste.unnamed_site")

    def origin_name(self, route: Route) -> str:
        place = self.context.place
        return place.name if route.origin == place.code else route.origin_name

    @property
    def inside(self) -> bool:
        return next(iter(self.routes)).ends_here

    @cached_property
    def rows(self) -> list[Row]:
        return [row for rows in self.routes.values() for row in rows]

    @cached_property
    def path(self) -> str:
        return f"relleno[{', '.join(filter(None, [self.settings.nombre, self.settings.canton]))}]"

    def parameter(self, key: str, parameter: str, factor_key: str = "all", of: Text | None = None) -> Term:
        """The setting `key`, or else the factor that stands in for it."""
        value = getattr(self.settings, key)
        if value is None:
            return self.context.factors.get(parameter, factor_key, of=of)
        unit = "1/yr" if key == "k" else "fraction"
        return setting(label("parameter", parameter), value, unit, f"{self.path}.{key}")

    def over_time(self, key: str, parameter: str) -> dict[int, Term]:
        name, unit = label("parameter", parameter), "t C/t" if key == "doc" else "fraction"
        return {
            start: setting(name, value, unit, period_key(f"{self.path}.{key}", start))
            for start, value in getattr(self.settings, key).items()
        }

    def this_year(self, key: str, name: Text) -> Term | None:
        """A setting in tonnes of methane, for the year being calculated."""
        year = self.context.year
        value = self.context.settings.by_year(getattr(self.settings, key)).get(year)
        return None if value is None else setting(name, value, "t", f"{self.path}.{key}[{year}]")

    @cached_property
    def types(self) -> Mapping[int, str]:
        """From each year on. Without `tipo`, the rows' word decides: a landfill or a dump."""
        if self.settings.tipo:
            return self.settings.tipo
        treatments = vocabulary("waste_treatment")
        kinds: dict[int, str] = {}
        # In a year with both words, the later in the alphabet, "landfill", holds.
        for year, treatment in sorted({(row["anio"], row["tratamiento"]) for row in self.rows}):
            kinds[year] = treatments[treatment]["site_type"]
        return {next(same)[0]: kind for kind, same in groupby(kinds.items(), key=lambda item: item[1])}

    @cached_property
    def mcf(self) -> dict[int, Term]:
        return self.over_time("mcf", "landfill.mcf") or {
            start: self.context.factors.get("landfill.mcf", kind, of=label("landfill_type", kind))
            for start, kind in self.types.items()
        }

    @cached_property
    def doc(self) -> dict[int, Term]:
        """Empty unless the settings give it in place of a composition."""
        return self.over_time("doc", "waste.doc")

    @cached_property
    def takes_mixed_waste(self) -> bool:
        return any(row["tipo_residuo"] in (None, "mixed") for row in self.rows)

    @cached_property
    def shares(self) -> dict[int, Shares]:
        own = stated_shares(self.settings.composicion, f"{self.path}.composicion")
        return own or place_shares(self.context.settings.composicion_residuos, self.context.factors)

    @cached_property
    def docf(self) -> Term:
        return self.parameter("docf", "landfill.docf")

    @cached_property
    def docf_by_component(self) -> bool:
        """As in the 2019 Refinement's table 3.0, unless the user gave one DOCf for all waste."""
        given = self.docf.role == "setting" or self.docf.edition == USER
        return not given and len(self.context.factors.keys("landfill.docf")) > 1

    @cached_property
    def methane_share(self) -> Term:
        return self.parameter("f", "landfill.methane_share")


def sites_of(routes: Mapping[Route, list[Row]], context: Context) -> list[Site]:
    """A site is a name in a place. Rows that name none go to the only `[[relleno]]`, if it can be theirs."""
    entries = by_key(context.settings.relleno, lambda entry: match_key(entry.nombre))
    sites: dict[tuple[str, str], Site] = {}
    routes = _dumps_apart(routes)
    for route, rows in routes.items():
        name = route.site or _only_name(route, routes, context.settings.relleno)
        key = (match_key(name), route.destination)
        if key not in sites:
            fitting = [entry for entry in entries.get(key[0], ()) if _may_lie_at(entry, route, context)]
            entry = max(fitting, key=lambda entry: entry.canton is not None, default=None)
            sites[key] = Site(context, entry or _DEFAULTS.model_copy(update={"nombre": name}), bool(entry))
        site = sites[key]
        site.routes.setdefault(replace(route, site=site.settings.nombre), []).extend(rows)
    return list(sites.values())


_DEFAULTS = Landfill.model_construct(nombre="")


def _dumps_apart(routes: Mapping[Route, list[Row]]) -> dict[Route, list[Row]]:
    """An unnamed dump that takes waste in the same years as a landfill is another site, not its past."""
    parted = dict(routes)
    for route, rows in routes.items():
        dumped = [] if route.site else [row for row in rows if row["tratamiento"] == "dump"]
        years = {row["anio"] for row in dumped}
        if years and any(
            row["tratamiento"] == "landfill" and row["anio"] in years
            for other, others in routes.items()
            if other.destination == route.destination
            for row in others
        ):
            named = replace(route, site=label("waste_treatment", "dump").es)
            parted[named] = [*parted.get(named, ()), *dumped]
            parted[route] = [row for row in rows if row["tratamiento"] != "dump"]
    return {route: rows for route, rows in parted.items() if rows}


def _may_lie_at(entry: Landfill, route: Route, context: Context) -> bool:
    if entry.canton is None or entry.canton == route.destination[:3]:
        return True
    return route.destination == context.place.code and context.place.holds(entry.canton)


def _only_name(route: Route, routes: Mapping[Route, list[Row]], entries: Sequence[Landfill]) -> str:
    if len(entries) != 1:
        return ""
    name = match_key(entries[0].nombre)
    named = {other.destination for other in routes if match_key(other.site) == name}
    stated = {entries[0].canton} if entries[0].canton else set()
    unnamed = {other.destination for other in routes if not other.site}
    return entries[0].nombre if (named or stated or unnamed) == {route.destination} else ""


def unrecorded_site(entry: Landfill, context: Context) -> Site:
    """A site that the settings describe and no row names, for back-casting its whole history."""
    place = context.place
    destination = entry.canton or place.code
    route = Route(place.code, destination, entry.nombre, True, place.holds(destination))
    stand_in = {
        "source": "residuos",
        "anio": FIRST_YEAR,
        "tratamiento": "dump",
        "tipo_residuo": None,
        "sitio": entry.nombre,
        "priority": 4,
        "calidad": "low",
        "confidencial": False,
        "references": (),
        "notes": (),
    }
    site = Site(context, entry, True, {route: []})
    site.rows.append(Row(stand_in))
    return site


def namesakes(sites: Sequence[Site]) -> Iterator[Finding]:
    """One name both inside and outside the boundary is usually a `canton_sitio` left blank."""
    outside = {match_key(site.settings.nombre) for site in sites if not site.inside} - {""}
    for site in sites:
        if site.inside and not site.settings.canton and match_key(site.settings.nombre) in outside:
            yield site.rows[0].finding("warning", "waste.namesake", "canton_sitio", site=site.name)


def unused_entry(entry: Landfill, sites: Sequence[Site]) -> Finding:
    """Why no row takes a `[[relleno]]`: none names it, or those that do put it in another canton."""
    for site in sites:
        if entry.canton and not site.described and match_key(site.settings.nombre) == match_key(entry.nombre):
            here = place_name(next(iter(site.routes)).destination)
            places = {"here": here, "there": place_name(entry.canton)}
            return site.rows[0].finding(
                "warning", "waste.site_elsewhere", "canton_sitio", site=site.name, **places
            )
    return finding("warning", "waste.site_without_rows", site=entry.nombre)


def default_findings(site: Site) -> Iterator[Finding]:
    """Says which of the parameters that matter most were assumed."""
    own, settings = site.settings, site.context.settings
    kind = label("landfill_type", site.types[max(site.types)])
    if not site.described:
        code = "waste.site_undescribed" if own.nombre else "waste.site_unnamed"
        yield site.rows[0].finding("warning", code, "sitio", site=site.name, kind=kind)
        return
    unnamed = next((row for row in site.rows if not row["sitio"]), None)
    if unnamed and len(settings.relleno) == 1:  # among several, it is the dump that `_dumps_apart` named
        yield unnamed.finding("info", "waste.site_assumed", "sitio", site=site.name)
    if not own.tipo and not (own.mcf and own.ox is not None):
        yield finding("warning", "waste.type_assumed", site=site.name, kind=kind)
    if site.takes_mixed_waste and not (own.doc or own.composicion or settings.composicion_residuos):
        yield finding("warning", "waste.composition_assumed", site=site.name)
    if own.doc and own.composicion:
        yield finding("warning", "waste.doc_wins", site=site.name)
    yield from _unusual_parameters(site)


def _unusual_parameters(site: Site) -> Iterator[Finding]:
    for key, (low, high) in _USUAL.items():
        given = getattr(site.settings, key)
        for value in given.values() if isinstance(given, dict) else [given]:
            if value is not None and not low <= value <= high:
                yield finding(
                    "warning",
                    "waste.unusual",
                    site=site.name,
                    name=label("parameter", "landfill.methane_share" if key == "f" else f"landfill.{key}"),
                    key=key,
                    value=float(value),
                    low=low,
                    high=high,
                )
