"""Activity tables: what the readers hand to the calculators.

A table is a DataFrame with one row for each group of input rows that agree in everything but their month,
their amount and columns that the source does not know. It has every column of its source's schema but
the amount, `unidad` and `referencia`, with None for a blank. A name is its vocabulary's id, a canton or
district is its code (a place outside the list is its name), and `anio` and `canton` are never blank.
It also has the columns of `BOOKKEEPING`.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from .findings import DataError, Finding, Severity, finding
from .inventory import InputFile, StandIn, Validation
from .names import label
from .quantities.cells import Cells
from .quantities.terms import Term
from .quantities.units import convert, dimension
from .questions import Edits, Question, TableReading
from .schema import source
from .text import Text, join, t

BOOKKEEPING = (
    "source",
    "term",  # the amount as a Term, in the unit it was given in, scaled where the settings ask
    "cells",  # the Cells of the amount
    "headers",  # for each schema column that the file has: (its header, its index)
    "references",  # the distinct values of `referencia`
    "priority",  # table 14: 1 real, 2 scaled down, 3 survey, 4 modelled
    "notes",  # Texts that follow the row into its ledger lines
    "terms",  # the Terms of the numbers that are `additive`, or that the settings fix
)
Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Activity:
    """One year's validated input. Rows with an error are left out of `tables`."""

    tables: Tables
    findings: tuple[Finding, ...] = ()
    files: tuple[InputFile, ...] = ()
    validations: tuple[Validation, ...] = ()
    years: tuple[int, ...] = field(default=())  # every year that the place has rows for
    readings: tuple[TableReading, ...] = ()
    questions: tuple[Question, ...] = ()
    secret_words: tuple[str, ...] = ()  # the names in confidential rows, whatever their column
    stand_ins: tuple[StandIn, ...] = ()
    replaced: tuple[Term, ...] = ()  # the amounts of the estimates that gave way
    edits: Mapping[str, Edits] = field(default_factory=dict)  # by question, what its choices would write


def activity_table(source_name: str, records: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Builds a table. Columns that a record lacks are None."""
    schema = source(source_name)
    own = [name for name in schema.columns if name not in (schema.amount.name, "unidad", "referencia")]
    columns = [*own, *BOOKKEEPING]
    defaults = {"source": source_name, "headers": {}, "references": (), "priority": 1, "notes": ()}
    defaults["terms"] = {}
    values = [[record.get(name, defaults.get(name)) for name in columns] for record in records]
    return pd.DataFrame(values, columns=pd.Index(columns), dtype=object)


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One row of an activity table. `row["uso"]` is a column's value."""

    values: Mapping[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.values[column]

    @property
    def dimension(self) -> str:
        return dimension(self["term"].unit)

    def amount(self, unit: str | None = None) -> Term:
        """The amount in `unit`, or as it was given. A unit of another dimension is an error."""
        term: Term = self["term"]
        if unit is None or unit == term.unit:
            return term
        if self.dimension != dimension(unit):
            raise self.error("core.wrong_dimension", "unidad", unit=term.unit, wanted=unit)
        return convert(term, unit)

    def number(self, column: str) -> Term | None:
        """A column of the type `number`, with its cells."""
        if self[column] is None or isinstance(self[column], Term):
            return self[column]
        if column in self.values.get("terms", ()):
            return self["terms"][column]
        schema = source(self["source"]).columns[column]
        header, index = self["headers"].get(column, (column, None))
        at: Cells = self["cells"]
        return Term(
            schema.label,
            float(self[column]),
            schema.unit or "",
            "attribute",
            id=f"{at.file}:{at.sheet or ''}:{header}:{at.rows.first}",
            cells=(replace(at, column=header, column_index=index),),
        )

    def title(self, column: str) -> Text:
        """What a message calls that column: "Fuera del límite (%)"."""
        return source(self["source"]).columns[column].label

    def label(self, *columns: str) -> Text:
        """The values of those columns in words: "Diésel, carretera"."""
        schema = source(self["source"]).columns
        given = [(schema[name].vocabulary, self[name]) for name in columns if self[name] is not None]
        return join(label(names, value) if names else str(value) for names, value in given)

    def finding(
        self, severity: Severity, code: str, column: str | None = None, /, **values: object
    ) -> Finding:
        return self.locate(finding(severity, code, **values), column)

    def error(self, code: str, column: str | None = None, /, **values: object) -> DataError:
        """To raise: the calculation of this row stops, and the other rows go on."""
        return DataError(self.finding("error", code, column, **values))

    def locate(self, found: Finding, column: str | None = None) -> Finding:
        """`found`, placed at this row's first cell in `column`, or at its amount."""
        at: Cells = self["cells"]
        header, index = (
            self["headers"].get(column, (column, None)) if column else (at.column, at.column_index)
        )
        if at.rows.count > 1:
            found = replace(
                found, message=join([found.message, t("core.same_rows", rows=at.rows.describe())], " ")
            )
        return replace(
            found, file=at.file, sheet=at.sheet, row=at.rows.first, column=header, column_index=index
        )


def rows(table: pd.DataFrame | None) -> Iterator[Row]:
    if table is not None:
        columns = list(table.columns)
        for values in table.to_numpy(dtype=object).tolist():
            yield Row(dict(zip(columns, values, strict=True)))
