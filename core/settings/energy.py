"""The settings of the energy calculators."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..names import hint, vocabulary
from ..quantities.factors import national_edition, national_editions
from ..text import join, t
from .base import Fraction, Number, Section, SettingError, Year, one_of

Use = Annotated[str, one_of("energy_use")]
LossShare = Annotated[Number, Field(ge=0, le=0.5)]


def _tariff_ids(table: Any) -> Any:
    """`[tarifas]` with each tariff's id in place of the code or name that the user wrote."""
    if not isinstance(table, dict):
        return table
    tariffs = vocabulary("tariff")
    by_id = {}
    for written, use in table.items():
        tariff = tariffs.match(written)
        if tariff is None:
            raise SettingError(t("energy.unknown_tariff", value=written, hint=tariffs.hint(written)), written)
        if "skip" in tariffs[tariff] or vocabulary("energy_use").match(str(use)) == "grid_generation":
            raise SettingError(t("energy.tariff_not_consumption", value=written), written)
        if tariff in by_id:
            raise SettingError(t("settings.given_twice", key=tariffs.label(tariff)), written)
        by_id[tariff] = use
    return by_id


def _shipped_edition(value: Any) -> str:
    written, names = str(value), national_editions()
    if edition := national_edition(written):
        return edition
    raise SettingError(
        t("factor_table.unknown_edition", value=written, editions=join(names), hint=hint(written, names))
    )


class EnergyMethods(Section):
    """Keys of `[metodos]`."""

    carretera: Annotated[str, one_of("road_method")] = "sales"
    catalizador: Fraction | None = None  # share of road petrol burnt in vehicles with a catalyst
    transfronterizo: Fraction | None = None  # share of road fuel sales that is scope 3
    perdidas_red: LossShare | dict[Year, LossShare] | None = None  # kWh lost for each kWh consumed


class EnergySettings(Section):
    """Top-level keys and tables."""

    tarifas: Annotated[dict[str, Use], BeforeValidator(_tariff_ids)] = Field(default_factory=dict)
    # The edition under a user's factor table.
    factores_base: Annotated[str, BeforeValidator(_shipped_edition)] | None = None
