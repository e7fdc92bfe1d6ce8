"""Figures that were measured or calculated elsewhere, for any reference."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from ..core.activity import Row, Tables, rows
from ..core.findings import Finding
from ..core.grouping import grouped
from ..core.ledger import Kind, Tag
from ..core.names import fold
from ..core.quantities.gases import default_gwp_set
from ..core.text import t
from .calculator import Context, Entry, Output, each_row, tonnes


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    yield from each_row(tables.get("emisiones"), context, _reported)
    if not context.settings.importado_de:  # an import's CO2e is the rest, beside the gases known by mass
        yield from _totals_beside_gases(rows(tables.get("emisiones")))


def beside_calculated(tables: Tables, calculated: Collection[str]) -> Iterator[Finding]:
    """A figure with no name of its own may be the activity that another source already gives."""
    unnamed = (
        row for row in rows(tables.get("emisiones")) if row["ref"] in calculated and not row["actividad"]
    )
    for row, *_ in grouped(unnamed, lambda row: row["ref"]):
        yield row.finding("warning", "reported.beside_calculated", "ref", ref=row["ref"])


def _totals_beside_gases(reported: Iterable[Row]) -> Iterator[Finding]:
    """A table often ends each source with its total in CO2e."""
    sources = grouped(
        reported, lambda row: (row["cells"].file, row["ref"], row["actividad"], row["tipo"], row["anio"])
    )
    for same in sources:
        gases = sorted({row["gas"] for row in same} - {"CO2e"})
        if gases and (row := next((row for row in same if row["gas"] == "CO2e"), None)):
            found = row.finding(
                "warning", "reported.total_beside_gases", None, ref=row["ref"], gases=", ".join(gases)
            )
            yield replace(found, prominent=True)


def _reported(row: Row, context: Context) -> Iterator[Output]:
    ref, gas, amount = row["ref"], row["gas"], row.amount("t")
    kind: Kind = row["tipo"] or ("removal" if amount.number < 0 else "emission")
    if kind != "emission" and gas not in ("CO2", "CO2e"):
        raise row.error("reported.only_co2", "gas", gas=gas)
    if kind == "removal" and not ref.startswith("V."):
        raise row.error("reported.removal_outside_land", "ref", ref=ref)
    if kind != "removal" and amount.number < 0:
        raise row.error("reported.negative")
    tags: dict[Tag, str] = {}
    if kind == "biogenic":
        tags["biogenic"] = (
            "land" if ref[:2] == "V." else "degradation" if ref[:5] in _ROTTING else "combustion"
        )
    in_force = context.settings.pcg or default_gwp_set(context.factors)
    if gas == "CO2e" and row["pcg"]:
        tags["gwp"] = row["pcg"]
        if row["pcg"] != in_force:
            yield row.finding("warning", "reported.other_gwp", "pcg", given=row["pcg"], used=in_force)
    activity = row.label("actividad") or t("reported.activity")
    entry = Entry(
        context, [row], ref, "reported", activity, f"reported|{fold(row['actividad'] or '')}", amount
    )
    formula = "-reported" if kind == "removal" and amount.number > 0 else "reported"
    yield entry.line(gas, tonnes(gas, formula, reported=amount), kind, tags=tags)


_ROTTING = ("III.1", "III.2", "III.4")
