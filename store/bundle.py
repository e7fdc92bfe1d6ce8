"""Where a run's parts lie in a bundle."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..core.findings import DataError, finding
from ..core.inventory import Inventory
from ..core.quantities.factors import Factors
from ..core.quantities.terms import walk
from ..core.run import Run
from ..core.text import Lang
from .archive import MANIFEST, Archive
from .codec import Reader
from .provenance import provenance
from .serial import FORMAT, document, dumps, factors_to_json, inventory_from_json, inventory_to_json

INPUTS = "inputs/"
REPORTS = "reports/"
FACTORS = "factors/factors.json"
INVENTORY = "results/inventory.json"
VALIDATION = "results/validation.json"
PROVENANCE = "provenance.json"
VERSIONS = "versions.json"
README = "README.txt"
MOST_YEARS = 201  # as many as the settings allow
_LARGEST = 1e100  # products and sums of these cannot overflow
_OTHER_YEAR = re.compile(r"results/(earlier|previous)/\d{4}\.json")


@dataclass(frozen=True)
class Head:
    """What the manifest says besides its list of members."""

    canton: str
    name: str
    year: int
    version: int
    created: str
    lang: Lang


@dataclass(frozen=True)
class Versions:
    """The software that calculated the run, and the software that wrote the bundle's reports."""

    run: Mapping[str, str]
    bundle: Mapping[str, str]


def head_of(run: Run, lang: Lang) -> Head:
    place = run.inventory.place
    return Head(place.code, place.name, run.inventory.year, run.version, run.created.isoformat(), lang)


def result_members(run: Run, factors: Factors, versions: Versions) -> dict[str, bytes]:
    years = {"earlier": run.earlier, "previous": run.previous}
    return {
        FACTORS: factors_to_json(factors),
        INVENTORY: inventory_to_json(run.inventory),
        **{f"results/{role}/{x.year}.json": inventory_to_json(x) for role in years for x in years[role]},
        VERSIONS: dumps({"format": FORMAT, **asdict(versions)}),
    }


def derived_members(run: Run) -> dict[str, bytes]:
    """Views of the results for other programs. `verify` makes them again."""
    checks = [asdict(check) for check in run.inventory.validations]
    return {VALIDATION: dumps({"format": FORMAT, "validations": checks}), PROVENANCE: dumps(provenance(run))}


def is_result(name: str) -> bool:
    return name in (FACTORS, INVENTORY, VERSIONS) or bool(_OTHER_YEAR.fullmatch(name))


def _record(archive: Archive, name: str, kind: type) -> Any:
    with document(archive.read(name), name) as table:
        return Reader({}).record(kind, table)


def read_head(archive: Archive) -> Head:
    return _record(archive, MANIFEST, Head)


def read_versions(archive: Archive) -> Versions:
    return _record(archive, VERSIONS, Versions)


def _inventory(archive: Archive, name: str) -> Inventory:
    """Only a year with errors, whose figures nobody adds up, may hold something that is no number."""
    inventory = inventory_from_json(archive.read(name), name)
    roots = [
        term for line in (*inventory.lines, *inventory.cross_checks) for term in (line.mass, line.amount)
    ]
    values = [term.value for term in walk(*roots, *(x.term for x in inventory.disclosures if x.term))]
    values += [(x.value, x.kyoto) for x in inventory.gwps.values()] + [x.value for x in inventory.disclosures]
    if inventory.ok and not (np.abs(np.hstack([0, *values])) < _LARGEST).all():
        raise DataError(replace(finding("error", "store.malformed", where="terms"), file=name))
    return inventory


def read_run(archive: Archive) -> Run:
    """The run as the bundle states it, unverified and without its attachments."""
    head = read_head(archive)
    try:
        created = datetime.fromisoformat(head.created).astimezone(UTC)
    except (ValueError, OverflowError):
        raise DataError(
            replace(finding("error", "store.malformed", where="created"), file=MANIFEST)
        ) from None

    def years(role: str) -> tuple[Inventory, ...]:
        names = sorted(x for x in archive.sizes if (match := _OTHER_YEAR.fullmatch(x)) and match[1] == role)
        if len(names) > MOST_YEARS:
            raise DataError(finding("error", "store.malformed", where=f"results/{role}"))
        return tuple(_inventory(archive, name) for name in names)

    inventory = _inventory(archive, INVENTORY)
    return Run(inventory, head.version, created, years("earlier"), {}, years("previous"))
