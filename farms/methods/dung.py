"""The methane of dung on pasture, by live weight: CORFOGA (2016)."""

from collections.abc import Iterator, Sequence
from typing import TypeGuard

from ...core.activity import Tables, rows
from ...core.findings import DataError, Finding
from ...core.ledger import Line
from ...core.quantities.terms import Term, derive, leaves
from ...core.text import t
from ...sectors.afolu.livestock import manure
from ...sectors.afolu.livestock.enteric import herd_methane
from ...sectors.afolu.livestock.herds import Herd, herds
from ...sectors.calculator import Context, Entry, Output


def by_weight(outputs: Sequence[Output], tables: Tables, context: Context) -> Iterator[Output]:
    """`outputs`, where the manure methane of cattle that were weighed and graze follows their weight."""
    found = herds(list(rows(tables.get("ganado"))))
    weighed = {
        _counts(herd.head): herd for herd in found if isinstance(herd, Herd) and _grazes(herd, context)
    }
    result = [
        _line(weighed[_counts(out.amount)], context)
        if _is_manure(out) and _counts(out.amount) in weighed
        else out
        for out in outputs
    ]
    needs_climate = any(isinstance(out, Line) and out.method.id == "manure_ch4_by_system" for out in result)
    for out in result:
        if needs_climate or not (isinstance(out, Finding) and out.code == "livestock.climate_assumed"):
            yield out


def _is_manure(out: Output) -> TypeGuard[Line]:
    return isinstance(out, Line) and (out.gas, out.tags.get("process")) == ("CH4", "manure")


def _counts(head: Term) -> frozenset[Term]:
    """What tells one herd from another: the counts behind its size."""
    return frozenset(leaf for leaf in leaves(head) if leaf.role == "activity")


def _grazes(herd: Herd, context: Context) -> bool:
    """Cattle whose manure goes to no stated system are taken to graze, unless they are stalled."""
    if herd.species != "cattle" or herd.row["peso_kg"] is None:
        return False
    try:
        kept = manure.systems(herd, context)
    except DataError:  # the herd's own calculator reports it
        return False
    if kept.stated:
        return {system for system, share in kept.shares.items() if share.number} == {"pasture"}
    return herd.row["alimentacion"] != "stall"


def _line(herd: Herd, context: Context) -> Line:
    weight = herd.row.number("peso_kg")
    assert weight
    intercept, slope = context.factors.get("dung.intercept"), context.factors.get("dung.slope")
    inputs = {"intercept": intercept, "slope": slope, "weight": weight}
    factor = derive(t("farm.dung_factor"), "kg CH4/head/yr", "max(intercept + slope * weight, 0)", **inputs)
    activity = t("farm.dung_of", herd=herd.label)
    entry = Entry(context, herd.rows, "V.1", "dung_by_weight", activity, f"manure|{herd.item}", herd.head)
    return entry.line(
        "CH4", herd_methane(herd.head, factor), tags={"process": "manure", "species": herd.species}
    )
