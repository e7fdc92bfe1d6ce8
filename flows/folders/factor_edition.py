"""Turns an edition of IMN's PDF into a factor table, and says how it differs from the shipped one."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.grouping import grouped
from ...core.quantities.factors import Factor
from ...core.quantities.units import unit_label
from ...core.settings import GwpSet
from ...core.text import Lang, Text, join, t
from ...reports.sheets.factor_sheet import describe, factors_csv, factors_xlsx
from ...sources.factors.imn.comparison import Compared, Comparison, compare, is_same, same_value
from ...sources.factors.imn.edition import Edition, read_edition
from ...sources.formats.grid import faults_of


@dataclass(frozen=True)
class EditionTable:
    content: bytes  # the table, which the setting `factores` can name
    edition: str  # "IMN-2024", or "IMN" when the PDF gives no year
    gwp_set: GwpSet | None  # for the setting `pcg`; None when the PDF's GWPs do not show it
    base: str  # the shipped edition that it was compared with, for the setting `factores_base`
    count: int  # of factors in the table
    differences: tuple[Text, ...]
    doubts: tuple[Text, ...]  # figures that are in the table, but wildly unlike the shipped ones
    unread: tuple[Text, ...]


def table_from_pdf(content: bytes, name: str, lang: Lang = "es", *, as_xlsx: bool = False) -> EditionTable:
    """Writes nothing. Raises `DataError` for a file that is damaged, a scan, or not IMN's publication."""
    with faults_of(name):
        edition = read_edition(content)
    comparison = compare(edition)
    factors = [row.factor for row in comparison.rows]
    doubts = {row.factor.id: _doubt(row, row.far_from) for row in comparison.rows if row.far_from}
    return EditionTable(
        (factors_xlsx if as_xlsx else factors_csv)(factors, lang, doubts),
        edition.name,
        comparison.gwp_set,
        comparison.base,
        len(factors),
        tuple(_differences(comparison)),
        tuple(doubts.values()),
        tuple(_unread(edition, comparison)),
    )


def _amount(value: float, factor: Factor) -> Text:
    return t("factor_table.with_unit", value=float(value), unit=unit_label(factor.unit))


def _doubt(row: Compared, expected: float) -> Text:
    value, usual = _amount(row.factor.value, row.factor), _amount(expected, row.factor)
    return t("factor_table.pdf_far", name=describe(row.factor), value=value, usual=usual, page=row.page)


def _differences(comparison: Comparison) -> Iterator[Text]:
    other_limits = []
    for row in comparison.rows:
        name, value = describe(row.factor), _amount(row.factor.value, row.factor)
        if row.shipped is None:
            yield join([t("factor_table.pdf_new", name=name, value=value), _against_provisional(row)], " ")
        elif not same_value(row.factor, row.shipped):
            yield t(
                "factor_table.pdf_changed",
                name=name,
                value=value,
                before=_amount(row.shipped.value, row.shipped),
            )
        elif not is_same(row.factor, row.shipped):
            other_limits.append(row.factor)
    for alike in grouped(other_limits, lambda factor: factor.parameter):
        yield t("factor_table.pdf_other_limits", names=join(map(describe, alike), "; "))
    if years := _dropped_years(comparison):
        yield t("factor_table.pdf_dropped_years", years=join(x.key for x in years), edition=comparison.base)


def _against_provisional(row: Compared) -> Text | str:
    if row.provisional is None:
        return ""
    if same_value(row.factor, row.provisional):
        return t("factor_table.pdf_confirms")
    return t("factor_table.pdf_corrects", value=_amount(row.provisional.value, row.provisional))


def _dropped_years(comparison: Comparison) -> list[Factor]:
    """Each edition prints only the latest years of the grid factor."""
    years = [row.factor.key for row in comparison.rows if row.factor.parameter == "grid.co2e"]
    return [x for x in comparison.absent if x.parameter == "grid.co2e" and x.key < min(years, default="")]


def _unread(edition: Edition, comparison: Comparison) -> Iterator[Text]:
    if edition.year is None:
        yield t("factor_table.pdf_no_year")
    if edition.scanned_pages:
        yield t("factor_table.pdf_scanned_pages", pages=join(map(str, edition.scanned_pages)))
    for each in dict.fromkeys(comparison.unread):
        yield t("factor_table.pdf_unread", page=each.page, printed=each.printed, cause=each.cause)
    absent = [factor for factor in comparison.absent if factor not in _dropped_years(comparison)]
    for alike in grouped(absent, lambda factor: factor.table):
        names = join(map(describe, alike), "; ")
        if alike[0].parameter == "gwp":
            yield t("factor_table.pdf_absent_gwp", names=names)
        else:
            yield t("factor_table.pdf_absent", names=names, edition=comparison.base)
    if comparison.gwp_set is None:
        yield t("factor_table.pdf_no_gwp_set")
