"""An inventory that was made elsewhere, as the readers of each layout hand it over."""

from dataclasses import dataclass, field, replace
from typing import get_args

from ...core.findings import DataError, Finding, finding
from ...core.geography.places import canton_names
from ...core.inventory import Key
from ...core.ledger import Kind
from ...core.references import references
from ...core.settings import KeyCode

_GRAVEST_FIRST = ("C", "NE", "IE", "NO")


@dataclass(frozen=True)
class Figure:
    ref: str
    gas: str
    mass_t: float
    activity: str
    sheet: str | None
    row: int
    biogenic: bool = False
    quality: str = ""
    confidential: bool = False

    @property
    def kind(self) -> Kind:
        return "biogenic" if self.biogenic else "removal" if self.mass_t < 0 else "emission"


@dataclass
class Imported:
    settings: dict[str, object]  # of inventario.toml: the place, the year and whatever else the file states
    figures: list[Figure] = field(default_factory=list)
    keys: dict[str, Key] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    stated_t: float | None = None  # the file's own sum of emissions and removals, to check the import by

    def add_key(self, key: Key) -> None:
        """Where several rows share a reference, the gravest of their keys stands."""
        held = self.keys.get(key.ref)
        if held is None or _GRAVEST_FIRST.index(key.code) < _GRAVEST_FIRST.index(held.code):
            self.keys[key.ref] = key

    def standing_keys(self) -> list[Key]:
        """A figure wins over a key, but stays confidential under a C."""
        figures = {figure.ref for figure in self.figures if not figure.biogenic}
        keys = (self.keys[ref] for ref in references() if ref in self.keys)
        return [key for key in keys if key.code == "C" or key.ref not in figures]


def key_code(written: str) -> KeyCode | None:
    code = written.replace(".", "").strip().upper()
    return next((known for known in get_args(KeyCode) if known == code), None)


def scope_ref(part: str, scope: int) -> str | None:
    """The reference of a subsector in a scope. Waste is taken to be the place's own, not brought in."""
    if part in references():
        return part if references()[part].scope == scope else None
    return next((ref for ref, x in references().items() if (x.subsector, x.scope) == (part, scope)), None)


def named_canton(name: str, file: str) -> str:
    """The code of a canton that the user named."""
    if code := canton_names().match(name):
        return code
    found = finding("error", "imported.unknown_canton", value=name, hint=canton_names().hint(name))
    raise DataError(replace(found, file=file))


def year_in(written: str) -> int | None:
    digits = written.strip().removesuffix(".0")
    return int(digits) if len(digits) == 4 and digits.isdecimal() and 1900 <= int(digits) <= 2100 else None
