"""Puts a farm's records in the place of the matching part of its canton's. No amount is ever added."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.activity import Row, Tables, activity_table, rows
from ...core.findings import DataError, Finding
from ...core.names import match_key, vocabulary
from ...core.quantities.terms import Term, derive, total
from ...core.quantities.units import convert, dimension, unit_label
from ...core.schema import source
from ...core.text import Text, t
from ...sectors.afolu.livestock.herds import Herd, herds
from ...sectors.afolu.soils.grades import read_product
from ...sectors.calculator import Context
from ...sectors.energy.fuels import Fuel, volume_l
from ...sectors.energy.grid import power_use
from ...sectors.row_values import exceeds

# What two rows must share, then what they must not contradict: a None among those matches anything.
Key = tuple[Hashable, tuple[Hashable, ...]]


@dataclass(eq=False)
class Holding:
    """An amount of one kind: a row, or a herd that was counted in several months."""

    rows: Sequence[Row]
    amount: Term
    key: Key
    farm: str = ""
    taken: list[tuple["Holding", Term]] = field(default_factory=list)  # of a canton's: who took how much

    @property
    def row(self) -> Row:
        return self.rows[0]

    @property
    def left(self) -> Term:
        if not self.taken:
            return self.amount
        farms = total(t("links.of_farms"), [part for _, part in self.taken])
        return derive(
            t("links.rest"), self.amount.unit, "max(canton - farms, 0)", canton=self.amount, farms=farms
        )


def _subsector(use: str) -> str:
    return vocabulary("energy_use")[use]["subsector"]


def _fuel(row: Row, context: Context) -> Key:
    departing = (row["trayecto"] or ("departing" if row["uso"] == "aviation" else "")) == "departing"
    fuel = vocabulary("fuel")[row["combustible"]].get("same_as", row["combustible"])
    return (fuel, departing), (_held_in(f"{_subsector(row['uso'])}.1", context),)


def _power(row: Row, context: Context) -> Key:
    return None, (_held_in(f"{_subsector(power_use(row, context))}.2", context),)


def _held_in(ref: str, context: Context) -> str:
    """A canton that marks a reference IE holds its activity in another: farms on the commercial tariff."""
    keys = [x for x in context.settings.notacion if x.ref == ref and x.anio in (None, context.year)]
    key = max(keys, key=lambda x: bool(x.anio), default=None)
    return key.incluido_en if key and key.clave == "IE" and key.incluido_en else ref


def _fertiliser(row: Row, context: Context) -> Key:
    product = read_product(row["producto"])
    grade = product.grade if product.name == "synthetic" else ()
    return (product.name or match_key(row["producto"]), grade), (row["cultivo"],)


def _waste(row: Row, context: Context) -> Key:
    return row["tratamiento"], (match_key(row["sitio"] or "") or None, row["tipo_residuo"])


def _columns(same: str, *compatible: str) -> Callable[[Row, Context], Key]:
    return lambda row, context: (row[same], tuple(row[name] for name in compatible))


_KEYS: Mapping[str, Callable[[Row, Context], Key]] = {
    "combustibles": _fuel,
    "electricidad": _power,
    "fertilizantes": _fertiliser,
    "cultivos": _columns("cultivo", "regimen"),
    "quemas": _columns("vegetacion"),
    "productos": _columns("producto", "aplicacion"),
    "residuos": _waste,
    "aguas_industriales": _columns("sistema", "industria"),
}
SOURCES = ("ganado", *_KEYS)


def replaced(
    tables: Tables, farms: Mapping[str, Sequence[Row]], context: Context
) -> tuple[Tables, list[Finding]]:
    """`farms` has, by farm, its rows of this year whose sites lie inside the boundary."""
    result, findings = dict(tables), []
    for name in SOURCES:
        offered = [
            replace(holding, farm=farm)
            for farm, records in farms.items()
            for holding in _holdings([row for row in records if row["source"] == name], context, findings)
        ]
        if not offered:
            continue
        own = list(rows(tables.get(name)))
        current = [row for row in own if row["anio"] == context.year and context.place.holds(row["canton"])]
        held = _holdings(current, context, [])  # the calculators report the canton's own faults
        kinds: dict[Hashable, list[Holding]] = {}
        for holding in (_comparable(one, held, context) for one in offered):
            kinds.setdefault(_kind(holding), []).append(holding)
        # The most exact descriptions choose first; the vaguer ones share what is left.
        for alike in sorted(kinds.values(), key=lambda x: x[0].key[1].count(None)):
            findings += _take(alike, held, context)
        touched = [holding for holding in held if holding.taken]
        gone = {row for holding in touched for row in holding.rows}
        records = [row.values for row in own if row not in gone]
        if touched:
            result[name] = activity_table(
                name, [*records, *(x for holding in touched for x in _split(holding))]
            )
    return result, findings


def _holdings(records: Sequence[Row], context: Context, findings: list[Finding]) -> list[Holding]:
    if not records:
        return []
    if records[0]["source"] == "ganado":
        found = list(herds(records))
        findings += (x for x in found if isinstance(x, Finding))
        return [Holding(x.rows, x.head, _herd_key(x)) for x in found if isinstance(x, Herd)]
    return [Holding([row], row.amount(), _KEYS[row["source"]](row, context)) for row in records]


def _herd_key(herd: Herd) -> Key:
    """A canton that counts "poultry" holds a farm's hens."""
    group = "poultry" if "poultry" in herd.facts.get("like", ()) else herd.species
    if herd.species != "cattle":
        return group, (None if herd.species == group else herd.species,)
    return group, (herd.purpose, herd.age, herd.sex)


def _kind(holding: Holding) -> Hashable:
    return holding.key, _measure(holding), holding.row["canton"], holding.row["distrito"]


def _measure(holding: Holding) -> str:
    unit = holding.amount.unit
    return dimension(unit) if source(holding.row["source"]).dimensions else unit


def _same_activity(farm: Holding, canton: Holding, context: Context) -> bool:
    if farm.key[0] != canton.key[0] or canton.row["canton"] not in (farm.row["canton"], context.place.code):
        return False
    pairs = [*zip(farm.key[1], canton.key[1], strict=True), (farm.row["distrito"], canton.row["distrito"])]
    return all(one is None or other is None or one == other for one, other in pairs)


def _comparable(farm: Holding, held: Sequence[Holding], context: Context) -> Holding:
    """A farm buys its gas by the kilogram, and the canton has it in litres."""
    row, measures = farm.row, {_measure(x) for x in held if _same_activity(farm, x, context)}
    if row["source"] != "combustibles" or _measure(farm) in measures or "volume" not in measures:
        return farm
    fuel = Fuel(row["combustible"], farm.amount, density_kg_m3=row.number("densidad_kg_m3"))
    try:
        return replace(farm, amount=volume_l(fuel, context.factors))
    except DataError:  # it has no density: `_unmatched` says so
        return farm


def _unmatched(farm: Holding, asked: Term, held: Sequence[Holding], context: Context) -> Finding:
    row, what = farm.row, _what(farm.row)
    if other := next((x for x in held if _same_activity(farm, x, context)), None):
        return row.finding("warning", "links.other_unit", what=what, unit=unit_label(other.amount.unit))
    # A census that has the species and not this class has none of the class.
    if row["source"] == "ganado" and any(x.key[0] == farm.key[0] for x in held):
        return _excess(farm, asked, 0.0)
    return row.finding("warning", "links.no_match", what=what, source=source(row["source"]).label)


def _excess(farm: Holding, asked: Term, whole: float) -> Finding:
    values = {"farms": asked.number, "canton": whole, "unit": unit_label(asked.unit)}
    return farm.row.finding("error", "links.exceeds", what=_what(farm.row), **values)


def _take(alike: Sequence[Holding], held: Sequence[Holding], context: Context) -> Iterator[Finding]:
    """Takes the farms' amounts out of the canton's rows that can hold them, in proportion to each."""
    first = max(alike, key=lambda holding: holding.amount.number)
    pool = [x for x in held if _measure(x) == _measure(first) and _same_activity(first, x, context)]
    unit = first.amount.unit
    asked = total(t("links.of_farms"), [convert(holding.amount, unit) for holding in alike])
    if not asked.number:
        return
    if not pool:
        yield _unmatched(first, asked, held, context)
        return
    sizes = [convert(holding.left, unit) for holding in pool]
    whole = total(t("links.of_canton"), sizes)
    if exceeds(asked, whole):
        yield _excess(first, asked, whole.number)
        return
    for holding, size in zip(pool, sizes, strict=True):
        for farm in alike if size.number > 0 else ():
            part = convert(farm.amount, holding.amount.unit)
            if len(pool) > 1:
                part = derive(part.label, part.unit, "farm * size / whole", farm=part, size=size, whole=whole)
            holding.taken.append((farm, part))


def _what(row: Row) -> Text:
    columns = source(row["source"]).columns
    named = ("especie", "proposito", "categoria", "sexo", "edad", "combustible", "uso", "tarifa", "sector")
    named += ("producto", "cultivo", "vegetacion", "tratamiento", "sitio", "sistema")
    return row.label(*(name for name in named if name in columns))


def _split(holding: Holding) -> Iterator[Mapping[str, Any]]:
    """The canton's rows, less the farms' parts; then a row for each part."""
    secret = any(row["confidencial"] for farm, _ in holding.taken for row in farm.rows)
    left, note = holding.left, t("links.rest_note")
    for row in holding.rows:
        term = left
        if row["term"] is not holding.amount:  # a count of one month, or of animals raised
            inputs = {"count": row["term"], "left": left, "whole": holding.amount}
            term = derive(t("links.rest"), left.unit, "count * left / whole", **inputs)
        # With the canton's whole known, its rest would give a confidential farm's figure away.
        yield {
            **row.values,
            "term": term,
            "notes": (*row["notes"], note),
            "confidencial": secret or row["confidencial"],
        }
    for farm, part in holding.taken:
        yield _farm_record(farm, part, holding)


def _is_detailed(herd: Row) -> bool:
    return any(herd[name] is not None for name in ("peso_kg", "energia_bruta_mj", "sistema", "nitrogeno_kg"))


def _farm_record(farm: Holding, part: Term, held: Holding) -> Mapping[str, Any]:
    """A herd brings its weights, diet and manure system. Any other row keeps the canton's description."""
    own, canton = farm.row, held.row
    if own["source"] == "ganado" and (_is_detailed(own) or not _is_detailed(canton)):
        record = {**own.values, "dias": None, "proposito": own["proposito"] or canton["proposito"]}
        if farm.key[1][-2:].count(None) > held.key[1][-2:].count(None):  # the canton knows its class better
            record |= {name: canton[name] for name in ("especie", "categoria", "sexo", "edad")}
    else:
        totals = [name for name, column in source(own["source"]).columns.items() if column.additive]
        record = {**canton.values, **dict.fromkeys(totals)} | (
            {"dias": None} if own["source"] == "ganado" else {}
        )
        record |= {name: own[name] for name in ("calidad", "references", "priority")}
    return record | {
        "term": part,
        "mes": None,
        "sitio_finca": farm.farm,
        "confidencial": own["confidencial"] or canton["confidencial"],
        "notes": (*own["notes"], t("links.farm_note")),  # without its name: notes are published
    }
