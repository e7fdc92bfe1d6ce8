"""Writes made-up files in the forms that people send, and reads them back."""

import datetime
import io
import tomllib

import xlsxwriter

from cantonal.core.activity import rows
from cantonal.core.geography.boundary import place_of
from cantonal.core.settings import Settings
from cantonal.sources.folder import ingest_folder, validate_year
from helpers.inventories import HEAD


def read(folder, files, settings=HEAD, year=None):
    """The `Activity` of those files, by name under datos/. Every call also checks the row balance."""
    for name, content in files.items():
        path = folder / "datos" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    parsed = Settings.model_validate(tomllib.loads(settings))
    year = year or parsed.anio
    activity = validate_year(ingest_folder(folder, parsed), parsed, place_of(parsed, year), year)
    for sheet in (sheet for file in activity.files for sheet in file.sheets):
        assert sheet.rows_read == sheet.rows_used + sum(aside.rows.count for aside in sheet.set_aside)
    return activity


def entry(name, *lines, head=HEAD):
    return "\n".join([head, "[[archivo]]", f'ruta = "datos/{name}"', *lines, ""])


def sums(activity, source, unit, *by):
    """The amounts by those columns' values, or their one sum. It fails on an error."""
    assert not told(activity, "error"), [found.describe("en") for found in activity.findings]
    totals = {}
    for row in rows(activity.tables.get(source)):
        key = tuple(row[name] for name in by) if len(by) != 1 else row[by[0]]
        totals[key] = totals.get(key, 0) + row.amount(unit).number
    return totals if by else totals[()]


def told(activity, *severities):
    """The codes of the errors and warnings, or of those severities."""
    return [
        found.code for found in activity.findings if found.severity in (severities or ("error", "warning"))
    ]


def besides_questions(activity):
    """The codes of the errors and warnings that are not open questions."""
    return [code for code in told(activity) if not code.startswith("ask.")]


def asked(activity):
    """The one open question, in English."""
    (question,) = activity.questions
    assert told(activity).count("ask.table") + told(activity).count("ask.confirm") == 1
    return question


def only(activity, code):
    matching = [found for found in activity.findings if found.code == code]
    assert len(matching) == 1, [found.describe("en") for found in activity.findings]
    return matching[0]


def set_aside(activity):
    sheets = [sheet for file in activity.files for sheet in file.sheets]
    return {aside.reason: aside.rows.numbers().tolist() for sheet in sheets for aside in sheet.set_aside}


def xlsx(sheets, finish=None):
    """`finish(workbook)` may add merges and formats."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as workbook:
        for name, lines in sheets.items():
            sheet = workbook.add_worksheet(name)
            for at, line in enumerate(lines):
                sheet.write_row(at, 0, line)
        if finish:
            finish(workbook)
    return content.getvalue()


def xls(sheets):
    import xlwt

    workbook, content, date = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, lines in sheets.items():
        sheet = workbook.add_sheet(name)
        for row, line in enumerate(lines):
            for column, value in enumerate(line):
                sheet.write(row, column, value, *([date] if isinstance(value, datetime.date) else []))
    workbook.save(content)
    return content.getvalue()


def ods(sheets):
    from odf import opendocument, table, text

    document, content = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, lines in sheets.items():
        sheet = table.Table(name=name)
        for line in lines:
            row = table.TableRow()
            for value in line or [""]:
                if isinstance(value, dict):
                    cell = table.TableCell(**value)
                elif isinstance(value, datetime.date):
                    cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, int | float):
                    cell = table.TableCell(valuetype="float", value=value)
                else:
                    cell = table.TableCell(valuetype="string") if value else table.TableCell()
                    cell.addElement(text.P(text=value))
                row.addElement(cell)
            sheet.addElement(row)
        document.spreadsheet.addElement(sheet)
    document.write(content)
    return content.getvalue()
