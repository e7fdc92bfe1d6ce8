"""The nitrogen that crop residues leave in the soil: IPCC 2006, volume 4, equation 11.6 and table 11.2."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ....core.activity import Row
from ....core.grouping import by_key
from ....core.names import vocabulary
from ....core.quantities.terms import Term, assumption, derive, total
from ....core.text import t
from ...calculator import Context, Entry, Output
from ..nitrogen import KG_N, soil_lines
from .burning import burnt_dry_matter
from .fields import cycles

_OTHER_RESIDUES = "crop_residues"  # burnt vegetation that names no crop


@dataclass
class BurntCrop:
    fields: Sequence[Row]
    fires: Sequence[Row]
    share_pct: Term | None = None  # worked out for the first field that needs it


Burnt = Mapping[str, BurntCrop]  # by the crop's name in `quemas`


def burnt_by_crop(fields: Sequence[Row], fires: Sequence[Row]) -> Burnt:
    lit = by_key((fire for fire in fires if fire.amount().number), lambda fire: fire["vegetacion"])
    return {
        crop: BurntCrop(same, lit[crop]) for crop, same in by_key(fields, _burns_as).items() if crop in lit
    }


def lines(entry: Entry, harvest: Term, direct: Term | None, burnt: Burnt) -> Iterator[Output]:
    row, context = entry.rows[0], entry.context
    group = _group(row, context)
    if group is None:
        yield row.finding("warning", "soils.no_residue_factor", "rendimiento_t_ha", crop=row.label("cultivo"))
        return
    removed = row.number("residuo_retirado_pct")
    crop = burnt.get(_burns_as(row))
    if crop and _burns_as(row) == _OTHER_RESIDUES:
        if removed is None:
            yield row.finding("warning", "soils.burnt_which_crop", "residuo_retirado_pct")
    elif crop and _harvested_ha(row).number:
        share = crop.share_pct = crop.share_pct or _burnt_pct(crop.fires, crop.fields, context)
        if removed:
            # The row's own share is of what is removed or burnt, so the fire is not taken off twice.
            share = derive(t("soils.removed"), "%", "max(stated, burnt)", stated=removed, burnt=share)
        removed, entry = share, replace(entry, rows=[*dict.fromkeys([row, *crop.fields, *crop.fires])])
    removed = removed or assumption(t("soils.removed"), 0, "%", t("soils.all_left"))
    each = _nitrogen_kg_ha(row, group, harvest, removed, context)
    inputs = {"area": entry.amount, "cycles": cycles(row), "each": each}
    nitrogen = derive(t("soils.n_residue"), KG_N, "area * cycles * each", **inputs)
    yield from soil_lines(entry, nitrogen, "residue", direct)


def _harvested_ha(field: Row) -> Term:
    return derive(t("soils.harvested"), "ha", "area * cycles", area=field.amount(), cycles=cycles(field))


def _group(field: Row, context: Context) -> str | None:
    crop = field["cultivo"]
    return crop if context.factors.find("residue.slope", crop) else vocabulary("crop")[crop].get("residue")


def _burns_as(field: Row) -> str:
    """The crop's name in `quemas`."""
    crop = vocabulary("crop")[field["cultivo"]].get("family", field["cultivo"])
    return crop if crop in vocabulary("burnt_vegetation").entries else _OTHER_RESIDUES


def _factor(name: str, field: Row, group: str, context: Context) -> Term:
    return context.factors.get(f"residue.{name}", group, of=field.label("cultivo"))


def _dry_matter_t_ha(field: Row, group: str, harvest_t_ha: Term, context: Context) -> tuple[Term, Term]:
    """That of the harvest, and that of the residue above ground."""
    share = _factor("dry", field, group, context)
    dry = derive(t("soils.dry_yield"), "t dm/ha", "fresh * dry", fresh=harvest_t_ha, dry=share)
    line = {name: _factor(name, field, group, context) for name in ("slope", "intercept")}
    return dry, derive(t("soils.residue_above"), "t dm/ha", "dry * slope + intercept", dry=dry, **line)


def _nitrogen_kg_ha(field: Row, group: str, harvest_t_ha: Term, removed_pct: Term, context: Context) -> Term:
    """Roots stay in the soil, whatever is done with the residue above ground."""
    dry, above = _dry_matter_t_ha(field, group, harvest_t_ha, context)
    return derive(
        t("soils.n_residue"),
        "kg N/ha",
        "(above * n_above * (1 - removed / 100) + (above + dry) * roots * n_below) * 1000",
        above=above,
        dry=dry,
        removed=removed_pct,
        **{name: _factor(name, field, group, context) for name in ("n_above", "roots", "n_below")},
    )


def _burnt_pct(fires: Sequence[Row], fields: Sequence[Row], context: Context) -> Term:
    """The share of a crop's residue that burns, whose nitrogen the fire already counts."""
    name = t("soils.share_burnt")
    shares = []
    for fire in fires:
        if fire.dimension == "mass":
            burnt, whole = burnt_dry_matter(fire, context), _residue_t(fields, context)
        else:
            burnt, whole = (
                _consumed_ha(fire, context),
                total(t("soils.harvested"), [*map(_harvested_ha, fields)]),
            )
        shares.append(derive(name, "fraction", "burnt / max(whole, burnt)", burnt=burnt, whole=whole))
    added = total(name, shares)
    if added.number > 1:
        return assumption(name, 100, "%", t("soils.all_burnt"))
    return derive(name, "%", "share * 100", share=added)


def _consumed_ha(fire: Row, context: Context) -> Term:
    name, area = t("soils.area_consumed"), fire.amount("ha")
    if share := fire.number("combustion_pct"):
        return derive(name, "ha", "area * share / 100", area=area, share=share)
    share = context.factors.get("fire.combustion", fire["vegetacion"], of=fire.label("vegetacion"))
    return derive(name, "ha", "area * share", area=area, share=share)


def _residue_t(fields: Sequence[Row], context: Context) -> Term:
    """Dry matter above ground, of the fields whose yield is known."""
    name, parts = t("soils.residue_above"), []
    for field in fields:
        if (harvest := field.number("rendimiento_t_ha")) and (group := _group(field, context)):
            _, above = _dry_matter_t_ha(field, group, harvest, context)
            parts.append(derive(name, "t dm", "area * above", area=_harvested_ha(field), above=above))
    return total(name, parts)
