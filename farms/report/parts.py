"""What the sections of a farm's report share."""

from ...core.text import t
from ...reports.document.tables import Cell, Column
from ...reports.document.words import Words, number

CO2E_COLUMN = Column(t("farm_report.column_co2e"), 1.3, "tonnes")
SHARE_COLUMN = Column(t("farm_report.column_share"), 1.3, "share")


def source_column(width: float) -> Column:
    return Column(t("farm_report.column_source"), width)


def stated(words: Words, key: str) -> Cell | Words:
    """The user's words, or a visible gap that names the setting."""
    return words or Cell(t("farm_report.missing", key=key), gap=True)


def significant(value: float | None) -> Words:
    """Three significant digits, or every whole one: these figures differ by ten orders of magnitude."""
    if value is None or value >= 1000:
        return number(value, 0)
    return number(float(f"{value:.3g}"), None)
