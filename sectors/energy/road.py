"""Road transport by the methods of section 7.2.1 of the PPCN's methodology. Only the chosen one counts."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ...core.activity import Tables, rows
from ...core.findings import DataError, Finding, finding
from ...core.ledger import CrossCheck, Line
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, constant, derive
from ...core.schema import source
from ...core.text import join, t
from ..calculator import Context, Entry, Output, guarded
from .fuel_rows import blend_lines, unusual_fuel
from .fuels import Fuel, fuel_facts
from .grid import loss_lines, power_lines
from .travel import READERS, Travel

# Of each kind of journey, the share that an induced-activity method counts.
INDUCED_SHARES = {
    "induced_half": {"internal": 1.0, "departing": 0.5, "arriving": 0.5, "through": 0.0},
    "induced_departing": {"internal": 1.0, "departing": 1.0, "arriving": 0.0, "through": 0.0},
}
TRAFFIC_COUNT_PRIORITY = 2  # table 14
# From a loaded lorry or a bus to a small motorcycle.
USUAL_ECONOMY = {"km_por_litro": (1.0, 60.0), "km_por_kwh": (0.4, 60.0)}


@dataclass(frozen=True)
class Result:
    """What one method gives. It has no lines where the data do not allow it."""

    lines: Sequence[Line]
    findings: Sequence[Finding]

    @property
    def usable(self) -> bool:
        return bool(self.lines) and all(found.severity != "error" for found in self.findings)


def road(sold: Sequence[Line], tables: Tables, context: Context) -> Iterator[Output]:
    """`sold` holds the lines of fuel and power that were sold for the road."""
    chosen = context.settings.metodos.carretera
    travels = yield from _read(tables, context)
    fuel_sold = [line for line in sold if line.source == "combustibles"]
    results = {"sales": Result(fuel_sold, ())} | {
        name: _by_travel(name, travels, context)
        for name in vocabulary("road_method").entries
        if name != "sales"
    }
    counted = results.pop(chosen)
    yield from counted.lines
    yield from counted.findings
    others = [name for name, result in results.items() if result.usable]
    for name in others:
        yield from map(CrossCheck, results[name].lines)
    yield from _charging([line for line in sold if line.source != "combustibles"], counted)
    yield from _choice_findings(chosen, counted, others, context)


def _read(tables: Tables, context: Context) -> Generator[Finding, None, list[Travel]]:
    """The sound rows. A fault is reported whichever method is chosen."""
    travels: list[Travel] = []
    for name, reader in READERS.items():
        for row in rows(tables.get(name)):
            try:
                travel = yield from reader(row, context)
                yield from _economy_warning(travel)
            except DataError as error:
                yield from error.findings
            else:
                travels.append(travel)
    return travels


def _by_travel(method: str, travels: Sequence[Travel], context: Context) -> Result:
    suited = [travel for travel in travels if _suits(method, travel)]
    outputs: list[Output] = []
    if method == "residents":
        unstated = [travel for travel in suited if travel.resident is None]
        suited = [travel for travel in suited if travel.resident]
        if suited:
            outputs += [x.row.finding("warning", "travel.resident_unstated", "residente") for x in unstated]
    for travel in suited:
        outputs += guarded(travel.row, _travel_lines(method, travel, context))
    lines = [out for out in outputs if isinstance(out, Line)]
    findings = [out for out in outputs if isinstance(out, Finding)]
    if len(used := dict.fromkeys(line.source for line in lines)) > 1:
        overlap = finding(
            "warning", "travel.sources_added", sources=join(source(name).label for name in used)
        )
        findings.append(replace(overlap, prominent=True))
        lines = [replace(line, notes=(*line.notes, overlap.message)) for line in lines]
    return Result(lines, findings)


def _suits(method: str, travel: Travel) -> bool:
    """Counts say nothing of who drives or where to, and a fleet nothing of visitors."""
    only = {"aforos": "geographic", "vehiculos": "residents"}
    return only.get(travel.row["source"], method) == method


def _travel_lines(method: str, travel: Travel, context: Context) -> Iterator[Output]:
    row, share = travel.row, 1.0
    if method in INDUCED_SHARES:
        if travel.journey is None:
            raise row.error("travel.needs_journey", "trayecto")
        share = INDUCED_SHARES[method][travel.journey]
    if not share:
        return
    if travel.outside_km is None:
        yield from _outside_unstated(method, travel)
    stretches = [("II.1.1", travel.inside_km)]
    if method != "geographic" and travel.outside_km and travel.outside_km.number:
        stretches.append(("II.1.3", travel.outside_km))
    for ref, km in stretches:
        if share != 1:
            counted = constant(t("travel.counted_share"), share, "fraction")
            km = derive(t("travel.counted_km"), "km", "driven * share", driven=km, share=counted)
        for out in _driven(f"road_{method}", ref, km, travel, context):
            if isinstance(out, Line) and row["source"] == "aforos":
                out = replace(out, priority=max(out.priority, TRAFFIC_COUNT_PRIORITY))
            yield out


def _outside_unstated(method: str, travel: Travel) -> Iterator[Finding]:
    row = travel.row
    if travel.journey == "internal" or row["source"] == "aforos":
        return
    if row["source"] != "viajes":
        if travel.journey:
            raise row.error("travel.needs_outside", "fuera_pct", name=row.title("fuera_pct"))
        yield row.finding("warning", "travel.all_inside", "fuera_pct")
    elif method != "geographic":
        raise row.error("travel.needs_outside", "km_fuera", name=row.title("km_fuera"))


def _driven(method: str, ref: str, km: Term, travel: Travel, context: Context) -> Iterator[Output]:
    """The lines of the fuel or power that `km` take."""
    row, product = travel.row, travel.row["combustible"]
    unit, name = ("kWh", t("travel.power_used")) if product == "electricity" else ("L", t("travel.fuel_used"))
    used = derive(name, unit, "distance / economy", distance=km, economy=_economy(travel))
    entry = Entry(context, [row], ref, method, travel.activity, "road", used)
    if product != "electricity":
        yield from unusual_fuel(row, Fuel(product, used), "road")
        yield from blend_lines(entry, Fuel(product, used), "road")
    elif ref == "II.1.1":
        entry = replace(entry, ref="II.1.2", item="electricity|road")
        yield from power_lines(entry)
        yield from loss_lines(entry, method)
    else:
        yield from power_lines(replace(entry, item="electricity|road"))


def _economy(travel: Travel) -> Term:
    """km for each litre, or for each kWh."""
    row = travel.row
    if fuel_facts(row["combustible"]).get("gaseous"):
        raise row.error("travel.gas_has_no_litres", "combustible", fuel=row.label("combustible"))
    column = _economy_column(travel)
    economy = row.number(column)
    if economy is None or economy.number <= 0:
        raise row.error("travel.needs_column", column, name=row.title(column))
    return economy


def _economy_warning(travel: Travel) -> Iterator[Finding]:
    """Litres for each kilometre, written in its place, multiply the fuel about a hundred times."""
    economy = _economy(travel).number
    column = _economy_column(travel)
    low, high = USUAL_ECONOMY[column]
    if not low <= economy <= high:
        values = {"value": economy, "name": column, "low": low, "high": high}
        yield travel.row.finding("warning", "travel.unusual_economy", column, **values)


def _economy_column(travel: Travel) -> str:
    return "km_por_kwh" if travel.row["combustible"] == "electricity" else "km_por_litro"


def _charging(metered: Iterable[Line], counted: Result) -> Iterator[Output]:
    """Metered charging counts under every method, unless that method has electric travel of its own."""
    if any(line.tags["fuel"] == "electricity" for line in counted.lines):
        yield finding("warning", "travel.electric_overlap")
        yield from map(CrossCheck, metered)
    else:
        yield from metered


def _choice_findings(
    chosen: str, counted: Result, others: Sequence[str], context: Context
) -> Iterator[Finding]:
    if not others and chosen == "sales":
        return
    method, *rest = (label("method", f"road_{name}") for name in (chosen, *others))
    possible = join(rest, "; ")
    needs = t(f"travel.needs_{chosen}")
    if counted.lines and others:
        yield finding("info", "travel.others_are_checks", method=method, others=possible)
    elif others and not counted.lines:
        severity = "warning" if chosen == "sales" else "error"
        keys = join(label("road_method", name) for name in others)
        yield finding(
            severity, "travel.choose_another", method=method, needs=needs, others=possible, keys=keys
        )
    elif not counted.lines:
        yield finding("warning", "travel.no_data", method=method, needs=needs)
    if chosen != "sales" and context.settings.metodos.transfronterizo is not None:
        yield finding("info", "travel.share_only_for_sales")
