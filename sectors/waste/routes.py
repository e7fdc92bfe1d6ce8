"""Where waste arises and where it ends, which decides its reference."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ...core.activity import Row
from ...core.findings import DataError, Finding
from ...core.geography.places import COUNTRY, Place, district_names, place_name
from ...core.grouping import grouped
from ...core.ledger import Disclosure, Tags
from ...core.names import match_key
from ...core.quantities.terms import Term
from ...core.text import Text, join, t
from ..calculator import Context, Entry, Output, guarded
from ..row_values import by_confidentiality


@dataclass(frozen=True, slots=True)
class Route:
    """`origin` and `destination` are canton codes, or a district's when it lies outside an inventory of
    districts. At least one of them is inside the boundary."""

    origin: str
    destination: str
    site: str
    arises_here: bool
    ends_here: bool

    def ref(self, subsector: str) -> str:
        return f"{subsector}.{3 if not self.arises_here else 1 if self.ends_here else 2}"

    @property
    def tags(self) -> Tags:
        return {"site": self.site, "origin": self.origin, "destination": self.destination}

    @property
    def origin_name(self) -> str:
        return _name(self.origin)

    @property
    def between_places(self) -> bool:
        # In the country's own inventory, a blank canton says nothing of where the waste went.
        unstated = self.arises_here and self.ends_here and COUNTRY in (self.origin, self.destination)
        return self.origin != self.destination and not unstated

    def describe(self, what: Text) -> Text:
        if not self.between_places:
            return join([what, self.site])
        way = t("waste.route", origin=self.origin_name, destination=_name(self.destination))
        return join([join([what, self.site]), way], " ")


def _name(code: str) -> str:
    is_district = len(code) == 5 and code in district_names(code[:3]).entries
    return district_names(code[:3])[code]["es"] if is_district else place_name(code)


def route_of(row: Row, place: Place) -> Route:
    origin, destination = row["canton"], row.values.get("canton_sitio") or place.code
    arises_here, ends_here = place.holds(origin), place.holds(destination)
    if place.districts:
        if arises_here and row["distrito"] and row["distrito"] not in place.districts:
            origin, arises_here = row["distrito"], False
        if ends_here and (name := row.values.get("distrito_sitio")):
            names = district_names(place.code)
            if not (district := names.match(name) or names.match(f"{place.code}{name:0>2}")):
                raise row.error("waste.unknown_district", "distrito_sitio", name=name, hint=names.hint(name))
            if district not in place.districts:
                destination, ends_here = district, False
    return Route(origin, destination, row.values.get("sitio") or "", arises_here, ends_here)


def by_route(rows: Iterable[Row], place: Place) -> tuple[dict[Route, list[Row]], list[Finding]]:
    """The rows of each route. Spellings of one site's name count as one."""
    routes: dict[Route, list[Row]] = {}
    findings: list[Finding] = []
    columns = ("canton", "distrito", "sitio", "canton_sitio", "distrito_sitio")
    same_place = grouped(rows, lambda row: tuple(map(row.values.get, columns)))
    spellings: dict[str, str] = {}
    for group in sorted(same_place, key=lambda group: group[0].values.get("sitio") or ""):
        try:
            route = route_of(group[0], place)
        except DataError as error:
            findings.extend(error.findings)
            continue
        if route.arises_here or route.ends_here:
            route = replace(route, site=spellings.setdefault(match_key(route.site), route.site))
            routes.setdefault(route, []).extend(group)
            if place.districts and route.ends_here and route.site and not group[0]["distrito_sitio"]:
                findings.append(
                    group[0].finding("warning", "waste.assumed_in_districts", "sitio", site=route.site)
                )
    return routes, findings


def each_route(
    rows: Iterable[Row],
    context: Context,
    key: Callable[[Row], Hashable],
    calculate: Callable[[Sequence[Row], Route, Context], Iterable[Output]],
) -> Iterator[Output]:
    """Calls `calculate` with the rows that share a route and a `key`."""
    routes, findings = by_route(rows, context.place)
    yield from findings
    for route, on_route in routes.items():
        for alike in grouped(on_route, key):
            for group in by_confidentiality(alike):
                yield from guarded(group[0], calculate(group, route, context))


def route_entry(
    context: Context,
    rows: Sequence[Row],
    route: Route,
    subsector: str,
    method: str,
    what: Text,
    item: str,
    amount: Term,
) -> Entry:
    item = "|".join([item, match_key(route.site), route.origin, route.destination])
    ref = route.ref(subsector)
    return Entry(context, rows, ref, method, route.describe(what), item, amount, tags=route.tags)


def flow(code: str, rows: Sequence[Row], route: Route, treatment: str, amount: Term) -> Iterator[Disclosure]:
    """What one place sends to another this year, for the national office to match with what arrives."""
    if route.between_places:
        label = route.describe(t("waste.flow" if code == "waste_flow_t" else "waste.wastewater_flow"))
        confidential = any(row["confidencial"] for row in rows)
        tags: Tags = {**route.tags, "treatment": treatment}
        yield Disclosure(code, label, amount.number, amount.unit, confidential, tags, amount)
