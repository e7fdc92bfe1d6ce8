"""The steps from a farm's folder to its footprints, without Prefect. They are a canton's, by site."""

from dataclasses import replace
from pathlib import Path

from ...core.activity import Activity
from ...core.findings import DataError, ordered
from ...core.inventory import Inventory
from ...core.settings.farm import FARM_FILE, FarmSettings
from ...farms import footprint
from ...farms.results.findings import result_findings
from ...farms.sites import farm_place
from ...sectors.calculator import Context
from ...sources.folder import Ingested
from . import steps
from .farm_links import for_a_farm, validate_farm
from .steps import Project


def open_farm(folder: Path) -> Project:
    """Raises `DataError` when the settings or the factor table cannot be used."""
    try:
        project = steps.open_project(folder, FarmSettings, FARM_FILE)
    except DataError as error:
        raise DataError(*map(for_a_farm, error.findings)) from None
    return replace(project, factors=footprint.with_guides(project.factors))


def _settings(project: Project) -> FarmSettings:
    assert isinstance(project.settings, FarmSettings)
    return project.settings


def validate(project: Project, ingested: Ingested, year: int) -> Activity:
    return validate_farm(ingested, _settings(project), year)


def calculate(project: Project, activity: Activity, year: int) -> Inventory:
    settings = _settings(project)
    context = Context(
        settings, farm_place(f"finca:{settings.nombre}", settings.nombre), year, project.factors
    )
    inventory = steps.assemble(project, activity, context, footprint.calculate(activity.tables, context))
    remarks = list(result_findings(inventory)) if inventory.ok else []
    return replace(inventory, findings=ordered([*map(for_a_farm, inventory.findings), *remarks]))


def earlier_years(project: Project, ingested: Ingested, activity: Activity, year: int) -> list[Inventory]:
    """From the base period on, on today's factors, sites and weights. Readers check `Inventory.ok`."""
    settings = _settings(project)
    years = sorted({x for x in (*settings.base_period, *activity.years) if settings.base_year <= x < year})
    return [calculate(project, validate(project, ingested, other), other) for other in years]


def check_farm(folder: Path, year: int | None = None) -> Inventory:
    """Faults in the data are findings of the result; faults in the settings raise `DataError`."""
    project = open_farm(folder)
    year = year or project.settings.anio
    return calculate(project, validate(project, steps.ingest(project), year), year)
