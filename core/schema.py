"""What each source's table holds. The schemas are data, one file a source in `config/sources/`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal

from .data import config_toml, read_toml, shipped
from .text import Text, bilingual, plain

ColumnType = Literal[
    "name",  # an id of `vocabulary`
    "text",  # the user's own words
    "amount",  # the number that adds up over rows; a source has exactly one
    "number",  # a property of the row, such as a COD; rows that differ in it are kept apart
    "flag",  # yes or no
    "unit",  # of the amount
    "year",
    "month",
    "canton",
    "district",
    "reference",  # a GPC reference
]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    label: Text
    help: Text
    required: bool = False
    aliases: tuple[str, ...] = ()  # other headers, beside the name and the labels
    vocabulary: str | None = None
    unit: str | None = None  # of a number, or of an amount whose source has no `unidad`
    min: float | None = None
    max: float | None = None
    signed: bool = False  # of an amount: a negative one is a figure of its own, not a correction
    additive: bool = False  # of a number: a mass that adds up over rows and is scaled, like the amount
    farm_only: bool = False


@dataclass(frozen=True)
class Source:
    name: str
    label: Text
    help: Text
    actors: Text  # whom to ask for the figures
    aliases: tuple[str, ...]  # other starts of a file's or sheet's name
    refs: tuple[str, ...]  # the references that it can fill, or their starts: "I.1.1", "III"
    columns: Mapping[str, Column]  # its own, then the common ones
    dimensions: tuple[str, ...] = ()  # that `unidad` may have
    one_of: tuple[tuple[str, ...], ...] = ()  # each row needs one column of each group
    history: bool = False  # rows of earlier years are kept
    inbound: bool = False  # rows of other cantons are kept when `canton_sitio` is this one
    by_month: bool = False  # months are not added together
    monthly: bool = False  # a flow, so that a missing month is a gap
    repeats: bool = False  # identical rows and large jumps are ordinary
    farm_only: bool = False
    # Plausible yearly amounts: `unit`, `min` and `max`. The flows that `small` names have no least amount.
    per_capita: Mapping[str, Any] | None = None
    examples: tuple[Mapping[str, Any], ...] = ()  # made-up rows, as a user would type them

    @cached_property
    def amount(self) -> Column:
        return next(column for column in self.columns.values() if column.type == "amount")


@cache
def source_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (shipped("config") / "sources").glob("*.toml")))


@cache
def source(name: str) -> Source:
    table = read_toml(shipped("config") / "sources" / f"{name}.toml")
    own = table.pop("columns")
    entries = own | {key: entry for key, entry in config_toml("common_columns").items() if key not in own}
    texts = {key: bilingual(table.pop(key)) for key in ("label", "help", "actors")}
    return Source(
        name=name,
        columns={key: _column(key, entry) for key, entry in entries.items()},
        aliases=tuple(table.pop("aliases", ())),
        one_of=tuple(map(tuple, table.pop("one_of", ()))),
        **texts,
        **_frozen(table),
    )


def _column(name: str, entry: Mapping[str, Any]) -> Column:
    rest = {key: value for key, value in entry.items() if key not in ("label", "help")}
    help_text = bilingual(entry["help"]) if "help" in entry else plain("")
    return Column(name=name, label=bilingual(entry["label"]), help=help_text, **_frozen(rest))


def _frozen(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in table.items()}
