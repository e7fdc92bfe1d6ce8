"""The 53 references of the GPC, and which of them each total holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from .data import config_toml
from .grouping import by_key
from .text import Text, bilingual, join, plain


@dataclass(frozen=True, slots=True)
class Reference:
    ref: str
    scope: int
    level: Literal["BASIC", "BASIC+", "territorial", "other"]
    mandatory: bool  # under the PPCN
    detail: Text

    @property
    def sector(self) -> str:
        return self.ref.split(".")[0]

    @property
    def subsector(self) -> str:
        return ".".join(self.ref.split(".")[:2])

    @property
    def label(self) -> Text:
        return join([subsectors()[self.subsector], self.detail], ": ")

    @property
    def in_ppcn(self) -> bool:
        """Sectors I to V, without I.4.4 and III.x.3, which other cantons count as their own."""
        return self.level in ("BASIC", "BASIC+")


@cache
def references() -> dict[str, Reference]:
    """By reference, in the GPC's order."""
    table = config_toml("references")
    details = {name: bilingual(entry) for name, entry in table["details"].items()}
    return {
        ref: Reference(
            ref, row["scope"], row["level"], row["mandatory"], details.get(row.get("detail"), plain(""))
        )
        for ref, row in table["references"].items()
    }


@cache
def sectors() -> dict[str, Text]:
    return {name: bilingual(entry) for name, entry in config_toml("references")["sectors"].items()}


@cache
def subsectors() -> dict[str, Text]:
    return {name: bilingual(entry) for name, entry in config_toml("references")["subsectors"].items()}


def named_refs(refs: Iterable[str]) -> Text:
    """Each under its subsector's name: "Ganadería (V.1); Aguas residuales (III.4.1, III.4.2)"."""
    groups = by_key(refs, lambda ref: references()[ref].subsector).items()
    return join((join([subsectors()[name], f"({', '.join(own)})"], " ") for name, own in groups), "; ")
