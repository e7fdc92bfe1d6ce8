"""Calculates the national statistics through the same steps as any folder, ready to be shared out."""

from dataclasses import replace
from datetime import UTC, datetime

import tomlkit

from ...core.findings import DataError
from ...core.geography.places import COUNTRY, COUNTRY_NAME
from ...core.grouping import grouped
from ...core.settings import SETTINGS_FILE
from ...national.estimates import estimates
from ...national.rollup.digest import digest
from ...national.screening.accuracy import pilot_year
from ...national.screening.sharing import Screening, Shared
from ..pipeline import steps
from ..runtime.scratch import scratch_folder
from .estimates import write_estimates


def screening_of(year: int) -> Screening:
    shared = _calculated(year)
    in_pilot_year = shared if year == pilot_year() else _calculated(pilot_year())
    return Screening(year, tuple(estimates(year)), shared, in_pilot_year)


def _calculated(year: int) -> Shared:
    found = []
    for alike in grouped(estimates(year), lambda each: each.key.name):
        with scratch_folder() as folder:
            write_estimates(folder, COUNTRY, year, alike, "es")
            (folder / SETTINGS_FILE).write_text(tomlkit.dumps({"canton": COUNTRY, "anio": year}), "utf-8")
            inventory = steps.check(folder)
        if errors := [x for x in inventory.findings if x.severity == "error"]:
            raise DataError(*(replace(x, file=None, row=None, column=None) for x in errors))
        found.append(
            (alike[0].key, digest(inventory, COUNTRY_NAME, None, datetime(year, 12, 31, tzinfo=UTC)))
        )
    return found
