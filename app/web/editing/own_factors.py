"""The factors in force in a folder, and what an entry, a removal or an edition's PDF would make of them."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath

from ....core.inventory import Inventory
from ....core.paths import inside
from ....core.quantities.factors import (
    USER,
    Factor,
    Factors,
    national_edition,
    national_editions,
    national_rows,
    shipped_factors,
)
from ....core.quantities.gases import default_gwp_set, gwp
from ....core.quantities.terms import leaves
from ....core.quantities.units import unit_label
from ....core.settings import GwpSet, Settings
from ....core.settings.edit import with_table
from ....core.text import Lang, Text, t
from ....flows.folders.factor_edition import EditionTable
from ....flows.pipeline.steps import Project
from ....reports.sheets.factor_sheet import describe
from ....sectors.calculator import Context
from ....sectors.energy.grid import grid_factor
from ....sources.factors.editions import edition_year
from ....sources.factors.table import load_factors
from ..workspace import Workspace
from .changes import Change
from .factor_file import Cells, Edits, TableFile, cells_of, edited, factors_in
from .settings_edit import write_settings

GRID = "grid.co2e"
_FROM_PDF = re.compile(r"IMN(-\d{4})?, .+, PDF p\. \d+")  # how the reader of IMN's PDF cites a figure


@dataclass(frozen=True)
class InForce:
    settings: Settings
    factors: Factors

    @property
    def gwp_set(self) -> GwpSet:
        return self.settings.pcg or default_gwp_set(self.factors)

    @cached_property
    def rows(self) -> dict[str, Factor]:
        """By id. A printed GWP holds only under its own set, so another set's takes its place."""
        rows = {row.id: row for row in self.factors.rows.values()}
        for row in [row for row in rows.values() if row.parameter == "gwp"]:
            if (value := gwp(row.key, self.gwp_set, self.factors).value) != row.value:
                rows[row.id] = Factor("gwp", row.key, value, row.unit, "IPCC", self.gwp_set)
        for gas in ("CH4", "N2O"):  # which every inventory needs, even if a PDF's were not read
            value = gwp(gas, self.gwp_set, self.factors).value
            rows.setdefault(f"gwp:{gas}", Factor("gwp", gas, value, "t CO2e/t", "IPCC", self.gwp_set))
        return rows

    @cached_property
    def shipped(self) -> dict[str, Factor]:
        """What would be in force without her table."""
        return InForce(self.settings, shipped_factors(self.factors.edition, self.settings.ipcc)).rows

    @property
    def added(self) -> list[Factor]:
        """Her own, a PDF's, and those taken from another shipped edition."""
        return [row for row in self.rows.values() if row.edition == USER or self._is_other(row)]

    def _is_other(self, row: Factor) -> bool:
        return row.parameter != "gwp" and row != self.shipped.get(row.id)

    def grid(self, inventory: Inventory, year: int) -> Factor:
        """That year's, or the one that it borrows."""
        return self.rows[grid_factor(Context(self.settings, inventory.place, year, self.factors))[0].id]


def is_from_pdf(factor: Factor) -> bool:
    return factor.edition == USER and bool(_FROM_PDF.fullmatch(factor.table))


def is_hers(factor: Factor | None) -> bool:
    return factor is not None and factor.edition == USER and not is_from_pdf(factor)


def amount_of(factor: Factor) -> Text:
    return t("factor_table.with_unit", value=float(factor.value), unit=unit_label(factor.unit))


def used_by(inventory: Inventory) -> set[str]:
    """The ids of the factors behind its figures."""
    behind = leaves(*(line.mass for line in inventory.lines))
    return {x.id for x in behind if x.role == "factor"} | {f"gwp:{gas}" for gas in inventory.gwps}


def shipped_grid() -> dict[int, Factor]:
    """By year, from the newest edition that has it."""
    editions = sorted(national_editions(), key=edition_year)
    return {int(row.key): row for name in editions for row in national_rows(name) if row.parameter == GRID}


def grid_on_offer(now: Factor, year: int) -> Factor | None:
    """A shipped factor for a year that borrows one, or whose own was revised later."""
    newest = shipped_grid().get(year)
    is_revised = newest and now.edition != USER and now.value != newest.value
    return newest if now.key != str(year) or is_revised else None


@dataclass(frozen=True)
class Plan:
    edits: Edits
    settings: Mapping[str, str] = field(default_factory=dict)
    kept: tuple[tuple[Factor, Factor], ...] = ()  # her own, each with the PDF's that gave way to it


def import_plan(project: Project, table: EditionTable, scratch: Path, lang: Lang) -> Plan:
    now = InForce(project.settings, project.factors)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        (path := Path(folder) / "imn.csv").write_bytes(table.content)
        read = factors_in(path, table.base)
    # An earlier PDF's GWPs would apply under any set.
    other_set = table.gwp_set not in (None, now.gwp_set)
    edits: dict[str, Cells | None] = {
        x.id: None for x in now.added if other_set and x.parameter == "gwp" and is_from_pdf(x)
    }
    # Where the PDF was not read, the base holds, and not the table's copy of another edition.
    in_base = {row.id: row for row in national_rows(table.base)}
    file = _file_of(project)
    for copy, _ in factors_in(inside(project.folder, file), now.factors.edition) if file else ():
        if national_edition(copy.edition) and copy.id in in_base:
            edits[copy.id] = cells_of(in_base[copy.id], lang)
    # No year loses its grid factor because the PDF's edition does not print it.
    for row in now.shipped.values():
        if row.parameter == GRID and row.id not in in_base and row == now.rows[row.id]:
            edits[row.id] = cells_of(row, lang)
    kept = []
    for factor, row in read:
        if not is_hers(own := now.rows.get(factor.id)):
            doubt: Cells = {"remark": row.text("remark")} if row.text("remark") else {}
            edits[factor.id] = cells_of(factor, lang) | doubt
        elif own:
            kept.append((own, factor))
    return Plan(edits, {"factores_base": table.base, "pcg": table.gwp_set or now.gwp_set}, tuple(kept))


def _file_of(project: Project) -> str | None:
    named = project.settings.factores
    return None if national_edition(named) else PureWindowsPath(named).as_posix()


def _table(project: Project, plan: Plan, lang: Lang) -> tuple[TableFile, dict[str, str]]:
    """The base is always written, so that it never comes to be inferred from the table's rows."""
    base = project.factors.edition
    table = edited(project.folder, _file_of(project), base, plan.edits, lang)
    return table, {"factores": table.file, "factores_base": base, **plan.settings}


def foreseen(project: Project, plan: Plan, scratch: Path, lang: Lang) -> InForce:
    """Writes nothing in the folder. Raises `DataError` as `carry_out` would."""
    table, changes = _table(project, plan, lang)
    settings = project.settings.model_copy(update=changes | {"factores": Path(table.file).name})
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        (Path(folder) / settings.factores).write_bytes(table.content)
        return InForce(settings, load_factors(Path(folder), settings)[0])


def carry_out(
    workspace: Workspace, change: Change, project: Project, plan: Plan, lang: Lang
) -> tuple[InForce, list[Text]]:
    """With what she must be told of the file. The loader's `DataError` undoes the change."""
    table, changes = _table(project, plan, lang)
    change.write(table.file, table.content)
    write_settings(workspace, change, with_table(project.settings_text, "", changes))
    settings = project.settings.model_copy(update=changes)
    copied = [t("factors_page.copied", old=table.copy_of, new=table.file)] if table.copy_of else []
    return InForce(settings, load_factors(project.folder, settings)[0]), copied


def grid_changes(before: InForce, after: InForce, inventory: Inventory, years: list[int]) -> Iterator[Text]:
    for year in years:
        old, new = before.grid(inventory, year), after.grid(inventory, year)
        if old.value != new.value:
            values = {"year": year, "before": amount_of(old), "value": amount_of(new), "used": new.key}
            is_own = new.key == str(year)
            yield t("factors_page.year_moves" if is_own else "factors_page.year_borrows", **values)


def used_changes(before: InForce, after: InForce, inventory: Inventory) -> Iterator[Text]:
    for name in sorted(used_by(inventory) & before.rows.keys()):
        old, new = before.rows[name], after.rows.get(name)
        if new is None:
            if old.parameter not in (GRID, "gwp"):  # a year borrows another's, and a gas has its set's
                yield t("factors_page.goes", name=describe(old), value=amount_of(old))
        elif old.parameter != GRID and (old.value, old.unit) != (new.value, new.unit):
            yield t(
                "factor_table.pdf_changed", name=describe(old), before=amount_of(old), value=amount_of(new)
            )
