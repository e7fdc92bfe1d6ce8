"""What a cell's words mean in a source's column."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from typing import Any

from ...core.data import config_toml
from ...core.geography.places import canton_names, cantons
from ...core.names import fold, match_key, vocabulary
from ...core.references import references
from ...core.schema import Column, Source, source
from ...core.settings import Settings
from ...core.settings.farm import FarmSettings
from ...core.text import plain, t
from ..formats.sheet import quoted, shown
from .numbers import Form
from .periods import read_period

DATE = "fecha"  # a column of the readers' own, which gives `anio` and `mes`
# Two more of the readers' own, which only an entry can give: the amount is so many of, or for each, of these.
MULTIPLIER, FREQUENCY = "multiplicador", "frecuencia"
PERIOD_COLUMNS = (DATE, "mes", "anio")


@dataclass(frozen=True, slots=True)
class Unreadable:
    """Stands in for the value of a cell that has none that the product knows."""

    text: str
    form: Form = Form.TEXT


@dataclass(frozen=True, slots=True)
class Owner:
    """Whose folder is read. With a file's own `[[archivo]]` entries, it is all that reading depends on."""

    canton: str | None = None
    territory: str | None = None
    farm: bool = False
    year: int = 0  # that of the settings

    @property
    def in_a_canton(self) -> bool:
        return self.canton in cantons() and not self.farm


def owner_of(settings: Settings) -> Owner:
    canton = canton_names().match(settings.canton) if settings.canton else None
    return Owner(canton, settings.territorio, isinstance(settings, FarmSettings), settings.anio)


@cache
def words(kind: str) -> frozenset[str]:
    """A list of `config/reading/cells.toml`."""
    return frozenset(config_toml("reading/cells")[kind])


def dimensions_of(schema: Source) -> tuple[str, ...]:
    """What the amount may be measured in; nothing for one that counts heads or people."""
    own = vocabulary("unit").entries.get(schema.amount.unit or "")
    return schema.dimensions or ((own["dimension"],) if own and own["dimension"] != "count" else ())


@cache
def readable_columns(source_name: str, farm: bool) -> dict[str, Column]:
    """A source's columns. An area or a volume with a unit of its own may still come in another."""
    schema = source(source_name)
    columns = {name: column for name, column in schema.columns.items() if farm or not column.farm_only}
    if dimensions_of(schema):
        columns.setdefault("unidad", Column("unidad", "unit", t("table.unit"), plain("")))
    date = Column(DATE, "month", t("table.date"), plain(""), aliases=tuple(sorted(words("dates"))))
    multiplier = Column(MULTIPLIER, "number", t("table.multiplier"), plain(""))
    frequency = Column(FREQUENCY, "name", t("table.frequency"), plain(""), vocabulary="frequency")
    return {**columns, DATE: columns.get(DATE, date), MULTIPLIER: multiplier, FREQUENCY: frequency}


def is_period(column: Column) -> bool:
    return column.type in ("year", "month")


def read_value(column: Column, text: str, owner: Owner) -> Any:
    """The value of a cell that is not a number or a period; None for a blank."""
    text = " ".join(shown(text).split())
    if not text or column.type in ("text", "district"):
        return text or None
    value = _known(column, text, owner)
    if value is not None:
        return value
    if column.type != "canton" and re.sub(r"[ ./]", "", text.lower()) in words("not_available"):
        return None
    return Unreadable(quoted(text))


def _known(column: Column, text: str, owner: Owner) -> Any:
    match column.type:
        case "name":
            return vocabulary(column.vocabulary or "").match(text)
        case "unit":
            return unit_named(text)
        case "canton":
            return place_named(text, owner)
        case "flag":
            return True if fold(text) in words("yes") else False if fold(text) in words("no") else None
        case _:
            ref = text.upper().replace(" ", "").rstrip(".")
            return ref if ref in references() else None


def unit_named(text: str) -> str | None:
    """`t/año` is `t`, since every figure is of a year. Any other rate is not a unit."""
    if text.strip() in ("Mg", "mg", "ML", "Ml", "mWh"):  # their case would change them a billion times
        return {"Mg": "t"}.get(text.strip())
    bare = re.sub(r" ((por|al|per|a) )?(ano|anuales|year|yr)$", "", fold(text))
    return vocabulary("unit").match(bare)


@dataclass(frozen=True, slots=True)
class MassOfGas:
    """A unit that names its gas: `t CO2e`."""

    unit: str
    gas: str


def gas_agrees(gas: object, stated: object) -> bool:
    """A tonne of CO2 is also one of CO2e."""
    return gas in (None, stated) or (gas, stated) == ("CO2", "CO2e")


def mass_of_gas(text: str, schema: Source) -> MassOfGas | None:
    if "gas" not in schema.columns or schema.columns["gas"].vocabulary != "gas" or len(text) > 50:
        return None
    for cut in range(1, len(text)):
        if unit := unit_named(text[:cut]):
            rest = re.sub(r"^(de|of) | (por |al |per )?(ano|year|yr)$", "", fold(text[cut:]))
            if gas := vocabulary("gas").match(rest):
                return MassOfGas(unit, gas)
    return None


def place_named(text: str, owner: Owner) -> str | None:
    """A canton's code, or the name of a place outside the list."""
    if owner.territory and match_key(text) == match_key(owner.territory):
        return owner.territory
    bare = re.sub(r"^(canton|municipalidad) (de )?", "", fold(text))
    if code := canton_names().match(text) or canton_names().match(bare):
        return code
    if parts := re.fullmatch(r"(\d{3}) (.+)|(.+) (\d{3})", bare):  # "305 Turrialba"
        codes = {canton_names().match(part) for part in parts.groups() if part}
        if len(codes) == 1:
            return codes.pop()
    mark, _, name = text.partition(":")
    if fold(mark) in words("outside"):
        return place_named(name, owner) or name.strip() if name.strip() else fold(mark)
    return text if owner.territory and text else None


def read_setting(column: Column, value: object, owner: Owner) -> dict[str, Any] | None:
    """What a value in the settings gives, by column; None when it cannot be read."""
    if is_period(column):
        period = read_period(str(value))
        if period is None or (column.type == "year" and not period.year):
            return None
        return {name: part for name, part in (("anio", period.year), ("mes", period.month)) if part}
    if column.type in ("number", "amount"):
        usable = isinstance(value, int | float) and not isinstance(value, bool) and column.type == "number"
        return {column.name: float(str(value))} if usable else None
    read = read_value(column, str(value), owner)
    return None if read is None or isinstance(read, Unreadable) else {column.name: read}


def one_slip(typed: str, known: str) -> bool:
    """Whether the two are so near that one is probably the other, mistyped."""
    return len(known) > 2 and SequenceMatcher(None, match_key(typed), match_key(known)).ratio() >= 0.8


def says_total(text: str) -> bool:
    """Whether the words name a total anywhere: "Total Cartago", "Diésel total"."""
    return not words("totals").isdisjoint((*fold(text).split(), match_key(text)))


def is_only_average(text: str) -> bool:
    first, *rest = re.findall("[a-z]+", fold(text)) or [""]
    return first in words("averages") and words("after_total").issuperset(rest)


def is_only_total(text: str) -> bool:
    """ "TOTAL NACIONAL" and "Total 2021", but not "Total Petróleo S.A."."""
    tokens = set(re.findall("[a-z]+", fold(text)))
    return says_total(text) and tokens <= {*" ".join(words("totals")).split(), *words("after_total")}
