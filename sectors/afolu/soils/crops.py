"""Crops: N2O by the hectare or from doses and residues, and the methane of rice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import fsum

from ....core.activity import Row, Tables, rows
from ....core.names import vocabulary
from ....core.quantities.terms import Term, derive
from ....core.text import Text, t
from ...calculator import Context, Entry, Output, guarded, tonnes
from ..checks import beyond_boundary, repeated_stocks
from ..nitrogen import KG_N, direct_factor, soil_lines
from . import fertilisers, residues, rice
from .fields import covers_fertiliser, crop_factor, cycles, fields_named, is_flooded, is_rice

_RICE_COLUMNS = ("regimen", "regimen_previo", "dias", "enmienda", "enmienda_t_ha")


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    fields = list(rows(tables.get("cultivos")))
    if not fields:
        return
    if faults := repeated_stocks(fields, "cultivo"):
        yield from faults
        return
    area_ha = fsum(field.amount().number for field in fields)
    yield from beyond_boundary(area_ha, max(fields, key=lambda field: field.amount().number), context)
    records = [row for row, _ in fertilisers.with_nitrogen(tables, context)]
    burnt = residues.burnt_by_crop(fields, list(rows(tables.get("quemas"))))
    for field in fields:
        yield from guarded(field, _lines(field, records, burnt, context))


def _lines(row: Row, records: Sequence[Row], burnt: residues.Burnt, context: Context) -> Iterator[Output]:
    """`records` are the rows of `fertilizantes` that bring nitrogen."""
    crop, area = row["cultivo"], row.amount()
    factor = crop_factor(crop, context)
    if factor is None and vocabulary("crop")[crop].get("vague"):
        raise row.error("soils.which_coffee", "cultivo")
    if is_rice(row):
        yield from rice.lines(row, context)
    elif unused := next((column for column in _RICE_COLUMNS if row[column] is not None), None):
        yield row.finding("warning", "soils.only_for_rice", unused, column=row.title(unused))
    entry = Entry(context, [row], "V.3", "crop_n2o", row.label("cultivo"), f"crop|{crop}", area)
    if factor:
        notes = [t("soils.yearly_note")] if row["ciclos"] not in (None, 1) else []
        mass = tonnes("N2O", "area * factor / 1000", area=area, factor=factor)
        yield entry.line("N2O", mass, notes=notes, tags={"process": "crop", "pathway": "direct"})
    direct: Term | None = direct_factor(context, is_flooded(row))
    if covers_fertiliser(row, context):
        direct, entry = None, replace(entry, notes=[t("soils.in_crop_note")])
    named = [record for record in records if record["cultivo"] and fields_named(record["cultivo"], [row])]
    unnamed = [record for record in records if not record["cultivo"]]
    if dose := row.number("nitrogeno_kg_ha"):
        yield from _dose_lines(entry, dose, direct, named, unnamed)
    elif not (factor or named or unnamed):
        yield row.finding("warning", "soils.no_fertiliser", "cultivo", crop=row.label("cultivo"))
    if harvest := row.number("rendimiento_t_ha"):
        if any(fertilisers.origin_of(record) == "residue" for record in named):
            yield row.finding(
                "warning", "soils.records_win", "rendimiento_t_ha", column=row.title("rendimiento_t_ha")
            )
        else:
            left = _part(entry, t("soils.residue_of", crop=entry.activity), "residue")
            yield from residues.lines(left, harvest, direct, burnt)


def _dose_lines(
    entry: Entry, dose: Term, direct: Term | None, named: Sequence[Row], unnamed: Sequence[Row]
) -> Iterator[Output]:
    row = entry.rows[0]
    if any(fertilisers.origin_of(record) == "synthetic" for record in named):
        yield row.finding(
            "warning", "soils.records_win", "nitrogeno_kg_ha", column=row.title("nitrogeno_kg_ha")
        )
        return
    if dose.number and any(fertilisers.origin_of(record) == "synthetic" for record in unnamed):
        yield row.finding("warning", "soils.dose_overlap", "nitrogeno_kg_ha")
    inputs = {"area": entry.amount, "cycles": cycles(row), "dose": dose}
    nitrogen = derive(t("soils.n_applied"), KG_N, "area * cycles * dose", **inputs)
    dosed = _part(entry, t("soils.dose_of", crop=entry.activity), "fertiliser")
    yield from soil_lines(dosed, nitrogen, "synthetic", direct)


def _part(crop: Entry, activity: Text, process: str) -> Entry:
    return replace(crop, activity=activity, item=f"{crop.item}|{process}", tags={"process": process})
