"""Targets, mitigation actions, offsets and recalculations: sections 8 to 10 of the PPCN's methodology."""

from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..geography.places import COUNTRY_NAME, canton_names
from ..names import hint, match_key
from ..references import references, sectors, subsectors
from ..text import t
from .base import Amount, Name, Number, Positive, Section, SettingError, Year, one_of

# The keys that each kind of target needs. It takes none of the others.
_TARGET_KEYS = {
    "base_year": ("reduccion_pct",),
    "fixed_level": ("nivel_t",),
    "intensity": ("reduccion_pct", "por"),
    "scenario": ("reduccion_pct", "escenario_t"),
}


def _known_part(value: str) -> str:
    parts = {part: part for part in (*sectors(), *subsectors(), *references())}
    for part, name in (*sectors().items(), *subsectors().items()):
        parts |= {name.es: part, name.en: part}
    for spelling, part in parts.items():
        if match_key(spelling) == match_key(value):
            return part
    raise SettingError(t("targets.unknown_part", value=value, hint=hint(value, parts)))


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _written_date(value: Any) -> date:
    """A TOML date, or text with the year or the day first. Pydantic would take 2021 for a timestamp."""
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    for layout in ("%Y-%m-%d", "%d/%m/%Y"):
        with suppress(ValueError):
            return datetime.strptime(str(value).strip(), layout).date()
    raise SettingError(t("settings.type_date", value=str(value)))


Parts = Annotated[tuple[Annotated[str, AfterValidator(_known_part)], ...], BeforeValidator(_listed)]


def covers(parts: tuple[str, ...], ref: str) -> bool:
    """Whether a list of sectors, subsectors and references holds `ref`. An empty list holds them all."""
    return not parts or any(f"{ref}.".startswith(f"{part}.") for part in parts)


class Target(Section):
    """`[[meta]]`. `anio` is the year in which it is to be met."""

    nombre: str = ""
    tipo: Annotated[str, one_of("target_kind")]
    anio: Year
    reduccion_pct: Annotated[Number, Field(ge=0, le=100)] | None = None
    nivel_t: Number | None = None
    por: Annotated[str, one_of("intensity_basis")] | None = None
    energia_tj: dict[Year, Positive] | None = None
    escenario_t: Positive | dict[Year, Positive] | None = None  # one number is the target year's
    total: Annotated[str, one_of("target_total")] = "ppcn_gross"
    sectores: Parts = ()
    seguimiento: str = ""

    @property
    def scenario_t(self) -> dict[int, float]:
        if isinstance(self.escenario_t, dict):
            return self.escenario_t
        return {} if self.escenario_t is None else {self.anio: self.escenario_t}

    @property
    def withheld(self) -> bool:
        """Whether its tonnes were taken out for publication."""
        return self.tipo in ("fixed_level", "scenario") and self.nivel_t is None and self.escenario_t is None

    @property
    def refs(self) -> list[str]:
        """The references that it covers."""
        return [
            ref
            for ref, x in references().items()
            if {"basic": x.level == "BASIC", "territorial": x.scope == 1}.get(self.total, x.in_ppcn)
            and covers(self.sectores, ref)
        ]

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        needed = (*_TARGET_KEYS[self.tipo], *(["energia_tj"] if self.por == "energy" else []))
        for key in ("reduccion_pct", "nivel_t", "por", "energia_tj", "escenario_t"):
            if (getattr(self, key) is None) == (key in needed):
                code = "targets.needs_key" if key in needed else "targets.spare_key"
                raise SettingError(t(code, keys=", ".join(needed)), key)
        if self.tipo == "scenario" and self.anio not in self.scenario_t:
            raise SettingError(t("targets.scenario_lacks_year", year=self.anio), "escenario_t")
        if not self.refs:
            raise SettingError(t("targets.covers_nothing"), "sectores")
        if self.reduccion_pct and self.reduccion_pct < 1:
            raise SettingError(t("targets.fraction_for_pct", value=self.reduccion_pct), "reduccion_pct")
        return self


class Action(Section):
    """`[[accion]]`: the fields of section 8, point 5. One left blank shows in the report as a gap."""

    nombre: Name
    programa: str = ""
    objetivo: str = ""
    responsable: str = ""
    contacto: str = ""
    sectores: Parts = ()
    ubicacion: str = ""
    gases: Annotated[tuple[Annotated[str, one_of("gas")], ...], BeforeValidator(_listed)] = ()
    descripcion: str = ""
    reduccion_t: Amount | None = None  # t CO2e a year; not every action can be quantified
    calculo: str = ""  # how the reduction was estimated
    inicio: Year | None = None
    fin: Year | None = None
    financiamiento: str = ""
    seguimiento: str = ""

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.inicio and self.fin and self.fin < self.inicio:
            raise SettingError(t("targets.ends_before_start", start=self.inicio, end=self.fin), "fin")
        return self


class Offset(Section):
    """`[[compensacion]]`: what its certificate says. Without `anio`, it offsets the settings' year."""

    tipo: Annotated[str, one_of("offset_kind")]
    proyecto: Name
    ubicacion: Name
    cantidad_t: Positive
    fecha: Annotated[date, BeforeValidator(_written_date)]
    certificado: Name | None = None
    pais: Name | None = None  # where a CER's or VER's project is registered
    anio: Year | None = None

    @model_validator(mode="after")
    def _is_local(self) -> Self:
        if self.pais is None and self.tipo != "UCC":
            raise SettingError(t("targets.offset_needs_country", kind=self.tipo), "pais")
        if self.pais and canton_names().match(self.pais) != canton_names().match(COUNTRY_NAME):
            raise SettingError(t("targets.offset_not_local", country=self.pais), "pais")
        return self


class Recalculation(Section):
    """`[[recalculo]]`: why a year's figures differ from those reported before."""

    anio: Year
    motivo: Name
    causa: Annotated[str, one_of("recalculation_cause")] | None = None


class ClimateActionSettings(Section):
    """Top-level keys and tables."""

    meta: tuple[Target, ...] = ()
    accion: tuple[Action, ...] = ()
    compensacion: tuple[Offset, ...] = ()
    recalculo: tuple[Recalculation, ...] = ()
