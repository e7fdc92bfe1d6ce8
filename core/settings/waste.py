"""The settings of the waste calculators."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..geography.places import canton_names
from ..names import match_key, vocabulary
from ..text import t
from .base import FIRST_YEAR, Amount, Fraction, Name, Positive, Section, SettingError, Year, one_of

MOST_SHARES = 1.01  # published compositions are rounded: IPCC's own adds up to 1.007


def _each_component_once(shares: Any) -> Any:
    if isinstance(shares, dict):
        names = [vocabulary("waste_kind").match(str(key)) or key for key in shares]
        for key, name in zip(shares, names, strict=True):
            if name == "mixed":
                raise SettingError(t("waste.mixed_component", name=key))
            if names.count(name) > 1:
                raise SettingError(t("waste.component_twice", name=key))
    return shares


def _at_most_whole(shares: dict[str, float]) -> dict[str, float]:
    if not 0 < sum(shares.values()) <= MOST_SHARES + 1e-9:
        raise SettingError(t("waste.shares_sum", total=float(sum(shares.values()))))
    return shares


def _from_each_year(value: Any) -> Any:
    """`{ 2005 = a, 2016 = b }` holds from each year on; a bare value holds for all of them."""
    by_year = isinstance(value, dict) and value and all(str(key).isdigit() for key in value)
    return value if by_year else {FIRST_YEAR: value}


def _canton_code(name: str) -> str:
    if code := canton_names().match(name):
        return code
    raise SettingError(t("settings.unknown_canton", value=name, hint=canton_names().hint(name)))


Composition = Annotated[
    dict[Annotated[str, one_of("waste_kind")], Fraction],
    BeforeValidator(_each_component_once),
    AfterValidator(_at_most_whole),
]
OverTime = BeforeValidator(_from_each_year)
Compositions = Annotated[dict[Year, Composition], OverTime]
Fractions = Annotated[dict[Year, Fraction], OverTime]
Tonnes = Amount | dict[Year, Amount] | None  # a bare number is for the inventory's own year


class Landfill(Section):
    """`[[relleno]]`. What is left out takes its default from the factor table."""

    nombre: Name
    canton: Annotated[Name, AfterValidator(_canton_code)] | None = None  # tells two sites of one name apart
    tipo: Annotated[dict[Year, Annotated[str, one_of("landfill_type")]], OverTime] = Field(
        default_factory=dict
    )
    composicion: Compositions = Field(default_factory=dict)
    doc: Fractions = Field(default_factory=dict)
    mcf: Fractions = Field(default_factory=dict)
    k: Annotated[Positive, Field(le=2)] | None = None
    clima: Annotated[str, one_of("landfill_climate")] = "tropical_wet"
    docf: Fraction | None = None
    ox: Fraction | None = None
    f: Annotated[Positive, Field(le=1)] | None = None
    apertura: Year | None = None
    cierre: Year | None = None
    t_por_persona: Annotated[Positive, Field(le=2)] | None = None  # deposited in a year without records
    fraccion_recuperada: Fraction | dict[Year, Fraction] | None = None  # a bare number is for every year
    recuperado_t: Tonnes = None
    generado_t: Tonnes = None  # by the whole site, for a place that sends it only a part of its waste
    uso_energetico_t: Tonnes = None
    sector_energia: Annotated[str, one_of("waste_energy_sector")] = "grid"

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.apertura and self.cierre and self.cierre < self.apertura:
            raise SettingError(t("waste.closed_before_opened", opened=self.apertura), "cierre")
        if self.t_por_persona and not self.apertura:
            raise SettingError(t("waste.needs_opening"), "t_por_persona")
        return self


def _each_site_once(sites: tuple[Landfill, ...]) -> tuple[Landfill, ...]:
    seen: set[tuple[str, str | None]] = set()
    for site in sites:
        if (match_key(site.nombre), site.canton) in seen:
            raise SettingError(t("waste.site_twice", site=site.nombre))
        seen.add((match_key(site.nombre), site.canton))
    return sites


class WasteMethods(Section):
    """Keys of `[metodos]`."""

    relleno: Annotated[str, one_of("landfill_method")] = "factor_nacional"
    aguas: Annotated[str, one_of("wastewater_method")] = "factor_nacional"


class WasteSettings(Section):
    """Top-level keys and tables."""

    relleno: Annotated[tuple[Landfill, ...], AfterValidator(_each_site_once)] = ()
    composicion_residuos: Compositions = Field(default_factory=dict)  # the place's own study
