"""Chooses among the shipped national editions."""

from ...core.quantities.factors import editions, factor_rows, national_editions


def edition_year(edition: str) -> int:
    """The year of publication, which is in the name: IMN-2022."""
    return int(edition.split("-")[1])


def edition_for(year: int) -> str:
    """The newest edition that itself prints that year's grid factor, or else the nearest year's."""

    def years_apart(edition: str) -> int:
        rows = factor_rows(editions()[edition]["file"], edition)
        return min(abs(int(row.key) - year) for row in rows if row.parameter == "grid.co2e")

    return min(national_editions(), key=lambda edition: (years_apart(edition), -edition_year(edition)))


def edition_before(year: int | None) -> str:
    """The newest edition, not a provisional one, that had been published by that year; else the oldest."""
    printed = sorted(
        (x for x in national_editions() if not editions()[x].get("provisional")), key=edition_year
    )
    earlier = [edition for edition in printed if year is None or edition_year(edition) <= year]
    return earlier[-1] if earlier else printed[0]
