"""What the pages' tests put in a folder, and read back from it."""

import io

import openpyxl

from cantonal.flows.pipeline import steps
from cantonal.store.runs import save_run, store_url


def amounts(site):
    inventory = steps.check(site.folder)
    assert inventory.ok
    return sorted(line.amount.number for line in inventory.lines if line.gas in ("CO2", "CO2e"))


def store(folder):
    project = steps.open_project(folder)
    ingested = steps.ingest(project)
    activity = steps.validate(project, ingested, 2021)
    inventory, earlier = (
        steps.calculate(project, activity, 2021),
        steps.earlier_years(project, ingested, activity, 2021),
    )
    save_run(store_url(folder), folder, inventory, earlier, project.factors, project.attachments)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def of_year(site, year, ref=None):
    """The amounts behind the year's CO2, or behind one reference's."""
    inventory = steps.check(site.folder, year)
    assert inventory.ok, [found.describe("en") for found in inventory.findings]
    lines = [x for x in inventory.lines if x.gas in ("CO2", "CO2e") and ref in (None, x.ref)]
    return sorted(line.amount.number for line in lines)


def user_files(site):
    paths = (path for path in site.folder.rglob("*") if path.is_file() and ".cantonal" not in path.parts)
    return {path.relative_to(site.folder).as_posix(): path.read_bytes() for path in paths}
