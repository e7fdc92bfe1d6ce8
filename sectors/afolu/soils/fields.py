"""What the calculators of crops and of fertiliser both need to know about a row of `cultivos`."""

from collections.abc import Sequence

from ....core.activity import Row
from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, assumption
from ....core.text import t
from ...calculator import Context


def crop_factor(crop: str, context: Context) -> Term | None:
    """The direct N2O of a hectare of the crop in a year, where a national or own factor gives it."""
    return context.factors.find("crop.n2o", crop, of=label("crop", crop))


def covers_fertiliser(field: Row, context: Context) -> bool:
    """Whether the field's factor for a hectare already holds the direct N2O of its fertiliser."""
    crop = field["cultivo"]
    return crop_factor(crop, context) is not None and not vocabulary("crop")[crop].get("unfertilised")


def fields_named(crop: str, fields: Sequence[Row]) -> list[Row]:
    """The fields that a fertiliser's crop stands for: "café" is both shaded and unshaded coffee."""
    crops = vocabulary("crop")
    return [
        field
        for field in fields
        if crop in (field["cultivo"], crops[field["cultivo"]].get("family"))
        or field["cultivo"] == crops[crop].get("family")
    ]


def is_rice(field: Row) -> bool:
    return vocabulary("crop")[field["cultivo"]].get("family") == "rice"


def water_regime(field: Row) -> str | None:
    return field["regimen"] or vocabulary("crop")[field["cultivo"]].get("regime")


def is_flooded(field: Row) -> bool:
    return is_rice(field) and water_regime(field) not in (None, "upland")


def cycles(field: Row) -> Term:
    return field.number("ciclos") or assumption(t("soils.cycles"), 1, "cycle/yr", t("soils.one_cycle"))
