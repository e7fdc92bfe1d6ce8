"""Runs a user's suite, through Great Expectations' public interface, on all of a source's rows of a year.

Unlike the frame of the built-in suite, this one has a row for each cell of amounts, since an expectation may
bound each figure, count them or add them up. It never sets a row aside, so it changes no figure.
"""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.data import config_toml
from ...core.findings import Finding, Severity, finding
from ...core.inventory import Validation
from ...core.schema import Column
from ..tables.table import Table
from ..year.selection import Item, Selection
from .own_suites import NUMERIC, OwnRule, OwnSuite, columns_of

_SEVERITIES: dict[str, Severity] = {"critical": "error", "warning": "warning", "info": "info"}
_MOST_VALUES = 20  # that a finding lists, of a column's distinct ones
_ONE_AT_A_TIME = threading.Lock()  # the library keeps its context, and the context its batch, in globals


@dataclass(frozen=True)
class Verdict:
    rule: OwnRule
    validation: Validation
    findings: tuple[Finding, ...]
    result: Any  # the library's own, for Data Docs


@dataclass(frozen=True)
class _Cells:
    """The cells of amounts, table by table and in the order of their rows."""

    items: list[tuple[Table, Item]]
    item_at: NDArray[np.intp]  # each cell's position in `items`
    rows: NDArray[np.int32]
    amounts: NDArray[np.float64]


def run_own_suite(suite: OwnSuite, selections: Sequence[Selection], year: int) -> list[Verdict]:
    rules = [rule for rule in suite.rules if not rule.years or year in rule.years]
    if not rules:
        return []
    cells, columns = _cells(selections), columns_of(suite.source, True)
    names = dict.fromkeys(["anio", *(name for rule in rules for name in rule.columns)])
    frame = pd.DataFrame({name: _series(cells, columns[name]) for name in names})
    with _batch_of(frame) as batch, warnings.catch_warnings(action="ignore"):  # pandas', about patterns
        results = [batch.validate(rule.expectation, result_format="COMPLETE") for rule in rules]
    return [_verdict(suite, rule, result, cells) for rule, result in zip(rules, results, strict=True)]


def _cells(selections: Sequence[Selection]) -> _Cells:
    placed = [(at, each.table, item) for at, each in enumerate(selections) for item in each.used]
    items = [item for _, _, item in placed]
    item_at = np.repeat(np.arange(len(items)), [len(item.piece.rows) for item in items])
    rows = np.concatenate([np.empty(0, np.int32), *(item.piece.rows for item in items)])
    # A header's "thousands", or a rate's period, is part of what the cell says.
    scaled = (x.piece.cells * x.multiplier * x.factor * (x.periods or ("", 1))[1] for x in items)
    amounts = np.concatenate([np.empty(0), *scaled])
    tables = np.array([at for at, _, _ in placed], dtype=int)
    measures = np.array([item.piece.measure.index for item in items], dtype=int)
    order = np.lexsort((measures[item_at], rows, tables[item_at]))
    return _Cells([(table, item) for _, table, item in placed], item_at[order], rows[order], amounts[order])


def _series(cells: _Cells, column: Column) -> pd.Series:
    if column.type == "amount":
        return pd.Series(cells.amounts)
    given = (item.values.get(column.name) for _, item in cells.items)
    values = [value if isinstance(value, str | int | float) else None for value in given]
    whole = column.type in ("year", "month") and None not in values
    kind = int if whole else float if column.type in NUMERIC else object
    return pd.Series(np.array(values, dtype=kind)[cells.item_at], dtype=kind)


@contextmanager
def _batch_of(frame: pd.DataFrame) -> Iterator[Any]:
    """A program that calls us keeps its own context."""
    from great_expectations.data_context.data_context.context_factory import project_manager
    from great_expectations.exceptions.exceptions import DataContextRequiredError

    with _ONE_AT_A_TIME:
        theirs = None
        with suppress(DataContextRequiredError):
            theirs = project_manager.get_current_project()
        try:
            context, definition = _context()
            project_manager.set_project(context)
            yield definition.get_batch({"dataframe": frame})
        finally:
            project_manager.set_project(theirs)


@cache
def _context() -> tuple[Any, Any]:
    """It reads no project of the user's, writes nothing and prints nothing."""
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("cantonal").add_dataframe_asset("rows")
    return context, asset.add_batch_definition_whole_dataframe("year")


def _verdict(suite: OwnSuite, rule: OwnRule, result: Any, cells: _Cells) -> Verdict:
    kind, facts = rule.expectation.expectation_type, result.result
    failed = np.array(facts.get("unexpected_index_list") or [], dtype=np.intp)
    severity = _SEVERITIES[rule.expectation.severity.value]
    named = {"number": rule.number, "suite": suite.file, "words": rule.words}
    if cause := _exception(result):
        findings = [finding("error", "suites.not_evaluated", cause=cause, **named)]
    elif result.success:
        findings = []
    elif kind in config_toml("expectations")["of_rows"] and len(failed):
        findings = list(_located(finding(severity, "suites.row_fails", **named), rule, failed, cells))
    elif not len(cells.rows):
        findings = [finding(severity, "suites.no_rows", **named)]
    else:
        findings = [finding(severity, "suites.whole_fails", observed=observed(facts), **named)]
    column = getattr(rule.expectation, "column", None)
    counts = int(facts.get("element_count", len(cells.rows))), int(facts.get("unexpected_count") or 0)
    validation = Validation(suite.source, suite.file, None, kind, column, bool(result.success), *counts)
    return Verdict(rule, validation, tuple(replace(x, file=x.file or suite.file) for x in findings), result)


def _exception(result: Any) -> str | None:
    """The library gives either one account, or one for each metric."""
    accounts = [result.exception_info, *result.exception_info.values()]
    raised = (x for x in accounts if hasattr(x, "get") and x.get("raised_exception"))
    return next((" ".join(str(x["exception_message"]).split())[:200] or "?" for x in raised), None)


def _located(found: Finding, rule: OwnRule, failed: NDArray[np.intp], cells: _Cells) -> Iterator[Finding]:
    """Once for each table, at its first failing cell."""
    by_table: dict[Table, list[Any]] = {}
    rows = pd.Series(cells.rows[failed]).groupby(cells.item_at[failed])
    for at, of_item in rows:
        table, item = cells.items[int(at)]  # type: ignore[arg-type]
        by_table.setdefault(table, []).append(replace(item.piece, rows=of_item.to_numpy()))
    for table, pieces in by_table.items():
        yield table.locate(found, pieces, rule.columns[0])


def observed(facts: Any) -> float | str:
    """What an expectation of the whole found."""
    value = facts.get("observed_value")
    if value is None:  # of a set, the library gives only the values that break it
        value = [*(facts.get("partial_unexpected_list") or ()), *(facts.get("partial_missing_list") or ())]
    if isinstance(value, list):
        return ", ".join([*map(str, value[:_MOST_VALUES]), *["…"] * (len(value) > _MOST_VALUES)]) or "–"
    return float(value)
