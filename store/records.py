"""What tells runs apart, and the rows that an inventory gives for SQL queries."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ..core.geography.places import Place
from ..core.inventory import InputFile, Inventory
from ..core.names import fold
from ..core.settings import Settings
from ..core.settings.farm import FarmSettings


@dataclass(frozen=True, slots=True)
class Subject:
    """Whose inventory a run is. Versions are counted for each subject and year."""

    kind: str  # `farm`, or the kind of the place
    place: str  # a canton's code, district codes joined by +, a territory's name, or `canton/farm name`


@dataclass(frozen=True, slots=True)
class RunInfo:
    """A stored run, without its contents."""

    id: int  # rises with each run in a database
    subject: Subject
    name: str
    year: int
    version: int
    created: datetime
    edition: str
    gwp_set: str


def subject_of(settings: Settings, place: Place) -> Subject:
    if isinstance(settings, FarmSettings):
        return Subject("farm", storable(f"{settings.home}/{fold(settings.nombre) or settings.nombre}"))
    return Subject(place.kind, storable("+".join(place.districts) or place.code))


def name_of(inventory: Inventory) -> str:
    settings = inventory.settings
    return settings.nombre if isinstance(settings, FarmSettings) else inventory.place.name


def input_files(inventories: Iterable[Inventory]) -> list[InputFile]:
    """Every file that any of them read, once."""
    by_path: dict[str, InputFile] = {}
    for inventory in inventories:
        for file in inventory.files:
            by_path.setdefault(file.path, file)
    return list(by_path.values())


def storable(text: str) -> str:
    """PostgreSQL refuses NUL, and both databases the stray bytes of a name that is not UTF-8."""
    return text.replace("\0", "\ufffd").encode("utf-8", errors="replace").decode("utf-8")


def line_rows(inventory: Inventory) -> list[dict[str, Any]]:
    return [
        {
            "ref": line.ref,
            "gas": line.gas,
            "kind": line.kind,
            "source": line.source,
            "item": line.tags.get("item"),
            "activity": line.activity.es,
            "method": line.method.id,
            "amount": line.amount.number,
            "unit": line.amount.unit,
            "mass_t": line.mass_t,
            "co2e_t": inventory.co2e_t(line),
            "quality": line.quality,
            "confidential": bool(line.confidential),
        }
        for line in inventory.lines
    ]


def finding_rows(inventory: Inventory) -> list[dict[str, Any]]:
    return [
        {
            "severity": found.severity,
            "code": found.code,
            "file": found.file,
            "sheet": found.sheet,
            "row_number": None if found.row is None else int(found.row),
            "column_name": found.column,
            "message": found.message("es"),
        }
        for found in inventory.findings
    ]
