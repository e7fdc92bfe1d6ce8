"""The verdicts of a year as Data Docs, on one page that needs no network.

Great Expectations' renderer makes the content from the very verdicts that a run stores. Its own view is
not used: that loads scripts and styles from the internet, and prints a cell's text as markup.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...core.data import shipped
from ...core.findings import Finding, ordered
from ...core.inventory import Validation
from ...core.schema import source
from ...core.text import Lang, Text, plain, t
from .own_checks import Verdict, observed
from .own_suites import OwnSuite
from .suites import suite_of

_PARAMETER = re.compile(r"\$(\w+)")
# Positions in the frame, which a reader would take for the rows of a file. The findings give those.
_OF_THE_FRAME = ("unexpected_index_list", "partial_unexpected_index_list", "unexpected_index_query")


@dataclass(frozen=True)
class Batch:
    """One suite's results: a source's own on one table, or a user's on all the source's rows."""

    source: str
    name: Text
    results: Sequence[Any]
    findings: Sequence[Finding]


def table_batch(
    source_name: str, name: Text, validations: Iterable[Validation], findings: Sequence[Finding]
) -> Batch:
    """The counts are of the user's rows, which the library saw summed into pieces."""
    from great_expectations.core import ExpectationValidationResult

    rules: list[Any] = list(suite_of(source_name).expectations)
    by_place = {(x.expectation_type, x.meta["fault"] != "repeated" and x.meta["column"]): x for x in rules}
    results = []
    for each in validations:
        counts = {"element_count": each.rows_checked, "unexpected_count": each.rows_unexpected}
        counts["unexpected_percent"] = 100 * each.rows_unexpected / each.rows_checked  # type: ignore[assignment]
        rule = by_place[each.expectation, each.column or False]
        results.append(ExpectationValidationResult(each.success, rule.configuration, counts))
    return Batch(source_name, name, results, findings)


def own_batch(suite: OwnSuite, verdicts: Sequence[Verdict]) -> Batch:
    from great_expectations.core import ExpectationValidationResult

    results = []
    for given in (verdict.result for verdict in verdicts):
        facts = json.loads(json.dumps(given.to_json_dict()["result"]))  # it cannot print NumPy's numbers
        facts = {key: value for key, value in facts.items() if key not in _OF_THE_FRAME}
        if "unexpected_percent" not in facts:  # it judged the whole, and the renderer would look for rows
            facts = {"observed_value": observed(facts)}
        results.append(ExpectationValidationResult(given.success, given.expectation_config, facts))
    findings = [found for verdict in verdicts for found in verdict.findings]
    return Batch(suite.source, plain(suite.file), results, findings)


def data_docs(title: Text, batches: Sequence[Batch], unread: Sequence[Finding], lang: Lang) -> str:
    environment = Environment(
        loader=FileSystemLoader(shipped("templates") / "report"), autoescape=True, undefined=StrictUndefined
    )
    shown = [
        {
            "source": source(batch.source).label(lang),
            "name": batch.name(lang),
            "met": sum(bool(result.success) for result in batch.results),
            "count": len(batch.results),
            "findings": [x.describe(lang) for x in ordered(batch.findings) if x.severity != "info"],
            "content": _content(batch),
        }
        for batch in batches
    ]
    return environment.get_template("data_docs.html").render(
        title=title(lang),
        lang=lang,
        batches=shown,
        unread=[found.describe(lang) for found in unread],
        t=lambda key: t(key)(lang),
    )


def _content(batch: Batch) -> Markup:
    """The library's section for each column."""
    from great_expectations.render.renderer.column_section_renderer import (
        ValidationResultsColumnSectionRenderer,
    )

    by_column: dict[str, list[Any]] = {}
    for result in batch.results:
        by_column.setdefault(result.expectation_config.kwargs.get("column", ""), []).append(result)
    renderer = ValidationResultsColumnSectionRenderer()
    return _html(
        [renderer.render(results).to_json_dict()["content_blocks"] for results in by_column.values()]
    )


def _html(block: Any) -> Markup:
    """Whatever is not one of these tags is escaped."""
    if isinstance(block, list):
        return Markup(" ").join(map(_html, block))
    if not isinstance(block, Mapping):
        return escape("" if block is None else block)
    match kind := block.get("content_block_type"):
        case "header":
            return Markup("<h3>{}</h3>").format(_html(block["header"]))
        case "string_template":
            return _filled(block["string_template"])
        case "table":
            head = _row("th", block["header_row"]) if block.get("header_row") else ""
            rows = Markup().join(_row("td", cells) for cells in block["table"])
            return Markup("<table>{}{}</table>").format(head, rows)
        case "collapse":
            parts = _html(block.get("collapse_toggle_link")), _html(block["collapse"])
            return Markup("<details><summary>{}</summary>{}</details>").format(*parts)
    return _html(block.get(kind))  # a text or a list is under the name of its kind


def _row(tag: str, cells: Iterable[Any]) -> Markup:
    return Markup("<tr>{}</tr>").format(
        Markup().join(Markup("<{0}>{1}</{0}>").format(tag, _html(cell)) for cell in cells)
    )


def _filled(template: Mapping[str, Any]) -> Markup:
    values = template.get("params") or {}
    if icon := values.get("markdown_status_icon"):
        passed = icon == "✅"
        return Markup('<b class="passed">✓</b>' if passed else '<b class="failed">✗</b>')
    parts = _PARAMETER.split(template.get("template") or "")
    for at in range(1, len(parts), 2):
        name = parts[at]
        parts[at] = Markup("<code>{}</code>").format(values[name]) if name in values else f"${name}"
    return Markup("<span>{}</span>").format(Markup().join(parts))
