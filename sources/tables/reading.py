"""Reads the rows of one table under a plan."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...core.findings import DataError, finding
from ...core.settings.files import FileEntry
from ...core.text import Text
from ..layout.plan import Plan
from ..layout.regions import WHOLE_ROWS, Region
from ..layout.tidy import needs_all_rows, tidied
from ..parsing.phrases import roles_of
from .body import Body, Mark, read_body
from .columns import read_columns
from .fingerprints import repeated
from .pieces import labels_of, pieces_of
from .row_kinds import among, could_count, mark_rows
from .table import Table
from .totals import settle_totals

_COMPANY_FORM = re.compile(r"(?i),? (s\.? ?a|s\.? ?r\.? ?l|r\.? ?l|ltda|limitada|sociedad anónima)\.?$")


def table_of(file: str, region: Region, plan: Plan, entry: FileEntry, national: Text | None = None) -> Table:
    """Adds what it finds to `plan.findings`. Raises `DataError` past the limits on size."""
    if not region.whole and needs_all_rows(plan):
        raise DataError(finding("error", "table.too_long_to_study", most=float(WHOLE_ROWS)))
    sheet, out = tidied(region, plan)
    if parts := [part for x in plan.measures if (part := plan.headers[x.index].year_part)]:
        plan.doubt_year_parts(parts, plan.measures[0].index)
    body = read_body(sheet, plan, out)
    if not body.rows:
        return Table(file, sheet.name, plan, entry, (), 0)
    with ThreadPoolExecutor(1) as other_core:
        repeats = other_core.submit(repeated, body.hashes)
        columns = read_columns(body, plan, sheet)
        marks = mark_rows(body, columns, plan, {text for _, text in region.titles})
    rows = np.concatenate(body.rows)
    if entry.con_filas:
        marks[among(rows, entry.con_filas) & could_count(marks, columns)] = Mark.DATA
    marks[among(rows, entry.sin_filas)] = Mark.FILTERED
    pieces = pieces_of(body, columns, marks, repeats.result(), plan)
    pieces, disagreements = settle_totals(pieces, rows, columns, plan)
    labels, secret = labels_of(body, plan), _secret_words(body)
    return Table(
        file,
        sheet.name,
        plan,
        entry,
        pieces,
        len(rows),
        labels,
        national,
        disagreements,
        body.labels,
        body.notes,
        secret,
    )


def _secret_words(body: Body) -> frozenset[str]:
    """Whatever column holds them. A status such as "Activo" is no name."""
    names = {word for word in body.secret if re.search(r"[^\W\d]{3}", word)}
    plain = {"valid", "preferred", "secret", "public"}
    names = {name for name in names if " " in name or not roles_of(name) & plain}
    return frozenset({*names, *(_COMPANY_FORM.sub("", name) for name in names)})
