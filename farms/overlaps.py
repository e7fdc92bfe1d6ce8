"""Warns of two sources that can describe the same thing."""

from collections.abc import Iterator, Sequence
from itertools import product

from ..core.activity import Row, Tables, rows
from ..core.findings import Finding
from ..core.names import vocabulary
from ..sectors.afolu.soils import fertilisers
from ..sectors.afolu.soils.fields import covers_fertiliser
from ..sectors.calculator import Context
from .sites import Part

_PAIRS = (
    ("aguas_proceso", "aguas_industriales"),
    ("aguas_proceso", "aguas_por_produccion"),
    ("aguas_personal", "aguas_domesticas"),
)


def findings(parts: Sequence[Part], context: Context) -> Iterator[Finding]:
    for one, other in product(parts, repeat=2):
        if not _may_be_one_site(one, other):
            continue
        found = [*_alike(one.tables, other.tables)] if one.contracted == other.contracted else []
        if one is not other:  # within one part, the canton's calculators see to these
            found += _nitrogen(one.tables, other.tables, context)
        yield from (row.finding("warning", "farm.may_count_twice", other=name) for row, name in found)


def _may_be_one_site(one: Part, other: Part) -> bool:
    """Rows that name no site may be of any in their canton."""
    names = {one.site.name, other.site.name} - {""}
    return one.site.canton == other.site.canton and len(names) < 2


def _alike(one: Tables, other: Tables) -> Iterator[tuple[Row, str]]:
    """A row of `one`, and the source of `other` that may repeat it."""
    first = {name: row for name, table in one.items() if (row := next(rows(table), None))}
    yield from ((first[name], twin) for name, twin in _PAIRS if name in first and twin in other)
    invoiced = {row["combustible"] for row in rows(other.get("combustibles")) if row["uso"] == "road"}
    if trip := next((row for row in rows(one.get("viajes")) if row["combustible"] in invoiced), None):
        yield trip, "combustibles"
    land = list(rows(other.get("tierras")))
    forest = any(
        vocabulary("land_use")[x["uso_final"] or x["uso_inicial"]].get("category") == "forest" for x in land
    )
    if forest and any(row["tipo"] != "scattered" for row in rows(one.get("parcelas"))):
        yield first["parcelas"], "tierras"
    managed = any(x["manejo_final"] or x["aporte_final"] or x["uso_inicial"] != x["uso_final"] for x in land)
    if managed and "muestras_suelo" in first:
        yield first["muestras_suelo"], "tierras"
    if "rastrojo" in first and "residue" in map(fertilisers.origin_of, rows(other.get("fertilizantes"))):
        yield first["rastrojo"], "fertilizantes"


def _nitrogen(one: Tables, other: Tables, context: Context) -> Iterator[tuple[Row, str]]:
    """Fertiliser that a crop's national factor, or a herd's manure, may hold already."""
    applied = fertilisers.with_nitrogen(one, context)
    if applied and any(covers_fertiliser(field, context) for field in rows(other.get("cultivos"))):
        yield applied[0][0], "cultivos"
    if "ganado" in other and (manure := fertilisers.recorded_manure(one, context)):
        yield manure[0][0], "ganado"
