"""The settings that describe input files. The layouts in `config/layouts/` are written the same way."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..names import hint, match_key
from ..schema import source, source_names
from ..text import t
from .base import Amount, Name, Positive, Section, SettingError, Year, one_of


def _known_source(value: str) -> str:
    for name in source_names():
        if match_key(value) == match_key(name):
            return name
    for name in source_names():
        if match_key(value) in map(match_key, (source(name).label.en, *source(name).aliases)):
            return name
    options = ", ".join(source_names())
    near = hint(value, source_names())
    raise SettingError(t("settings.unknown_name", value=value, options=options, hint=near))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _scalar(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise SettingError(t("files.one_value"))
    return value if isinstance(value, str | int | float) else str(value)


def _scaling_key(value: Any) -> Any:
    return OwnKey.model_validate(value) if isinstance(value, dict) else _SHIPPED_KEY.func(value)  # type: ignore[call-arg]


def _row_span(value: Any) -> Any:
    if not re.fullmatch(r"[1-9][0-9]{0,8}(:[1-9][0-9]{0,8})?", str(value)):
        raise SettingError(t("files.not_rows", value=str(value)[:40]))
    return value


def row_ranges(spans: Iterable[int | str]) -> list[range]:
    """`12` is one row, and `"20:45"` is those rows and all between them."""
    ends = (sorted(map(int, str(span).split(":"))) for span in spans)
    return [range(own[0], own[-1] + 1) for own in ends]


_SHIPPED_KEY = one_of("scaling_key")
Rows = Annotated[tuple[Annotated[int | str, BeforeValidator(_row_span)], ...], BeforeValidator(_as_list)]
Scalar = Annotated[str | bool | int | float, BeforeValidator(_scalar)]
Scalars = Annotated[tuple[Scalar, ...], BeforeValidator(_as_list)]


class OwnKey(Section):
    """`escalar = { … }`: the user's own measure of this place's part, such as its registered vehicles."""

    nombre: Name
    parte: Amount | None = None
    partes: dict[Name, Amount] | None = None  # of every place, so that their sum can be checked
    total: Positive | None = None
    referencia: Name | None = None

    @property
    def whole(self) -> float:
        return self.total or math.fsum((self.partes or {}).values())

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if (self.parte is None) == (self.partes is None) or not self.whole:
            raise SettingError(t("files.key_incomplete"))
        if self.parte is not None and self.parte > self.whole:
            raise SettingError(t("files.part_exceeds_whole", part=self.parte, whole=self.whole))
        if self.partes and not math.isclose(
            added := math.fsum(self.partes.values()), self.whole, rel_tol=1e-6
        ):
            raise SettingError(t("files.parts_differ", parts=added, whole=self.whole))
        return self


class Sample(Section):
    """`muestra = { … }`: the file holds the answers of `tamano` units out of `universo`."""

    tamano: Positive
    universo: Positive | Annotated[Literal["population", "dwellings"], _SHIPPED_KEY]


class Layout(Section):
    """How a table is laid out."""

    fuente: Annotated[Name, AfterValidator(_known_source)] | None = None
    encabezado: Annotated[int, Field(ge=1)] | None = None  # the header's row
    columnas: dict[str, Scalars] = Field(default_factory=dict)  # the source's column: the file's header
    ancho: dict[str, dict[str, Scalar]] = Field(default_factory=dict)  # header: what its amounts are of
    fijos: dict[str, Scalar] = Field(default_factory=dict)
    valores: dict[str, dict[str, Scalar]] = Field(default_factory=dict)  # column: the file's word: ours
    filtro: dict[str, Scalars] = Field(default_factory=dict)  # header: the values to keep
    excluir: dict[str, Scalars] = Field(default_factory=dict)
    unicas: Scalars = ()  # headers whose values no two rows may share
    decimal: Literal[",", "."] | None = None
    omitir_vacias: bool = False
    # Its number in the sheet. With it, the table counts whatever it is called, and only as the entry says.
    tabla: Annotated[int, Field(ge=1)] | None = None
    rellenar: Scalars = ()  # headers under which a blank is the label above it
    omitir_filas: Annotated[tuple[Annotated[str, one_of("row_kind")], ...], BeforeValidator(_as_list)] = ()
    sin_filas: Rows = ()  # by number: rows that do not count
    con_filas: Rows = ()  # and rows that do, though they look like totals or a filter drops them
    acumulado: bool = False  # each figure holds those before it, so only the year's last counts
    sin_cifra: Scalars = ()  # words that stand where there is no figure
    reservar: dict[str, Scalars] = Field(default_factory=dict)  # header: values that make a row confidential
    revisado: dict[str, Scalars] = Field(default_factory=dict)  # subject: the words that a person has seen


class FileEntry(Layout):
    """`[[archivo]]`."""

    ruta: Name
    hoja: Scalars = ()
    omitir: bool = False
    cubre: Annotated[tuple[Name, ...], BeforeValidator(_as_list)] = ()
    escalar: Annotated[OwnKey | str, BeforeValidator(_scaling_key)] | None = None
    muestra: Sample | None = None
    modelado: bool = False
    sustituye: dict[Year, Year] = Field(default_factory=dict)  # a year without data: the year that stands in
    sin_anios: Annotated[tuple[Year, ...], BeforeValidator(_as_list)] = ()  # another table gives those years
    evidencia: Annotated[tuple[Name, ...], BeforeValidator(_as_list)] = ()  # letters or scans, to be sealed
    contenido: Name | None = None  # the start of the file's SHA-256, while its row numbers mean the same
    # What answers write, so that they hold for other files of the same shape and are not asked for again.
    encabezados: Scalars = ()
    forma: Name | None = None  # a digest of the words around the table
    confirmar: bool = False  # it is a draft, which counts once a person confirms it
    se_suma: bool = False  # its figures add to other tables' of the same activity, as another supplier's do

    @model_validator(mode="after")
    def _one_scaling(self) -> Self:
        if self.cubre and not self.escalar:
            raise SettingError(t("files.needs_key"), "cubre")
        if isinstance(self.escalar, str) and not self.cubre:
            raise SettingError(t("files.needs_area"), "escalar")
        if self.escalar and self.muestra:
            raise SettingError(t("files.sample_or_key"), "muestra")
        return self


class FileSettings(Section):
    """Top-level keys and tables."""

    archivo: tuple[FileEntry, ...] = ()
