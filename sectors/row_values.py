"""Numbers of activity rows that take more than reading a cell."""

from collections.abc import Sequence

from ..core.activity import Row
from ..core.grouping import grouped
from ..core.quantities.terms import Term, constant, derive, total
from ..core.text import t


def by_confidentiality(rows: Sequence[Row]) -> list[list[Row]]:
    """Parts a sum, so that a confidential row does not keep public ones out of the published copy.

    Monthly counts stay together: parted, each part would be averaged as if it were the whole year.
    """
    if any(row["mes"] for row in rows):
        return [list(rows)]
    return grouped(rows, lambda row: bool(row["confidencial"]))


def summed(rows: Sequence[Row], unit: str | None = None) -> Term:
    return total(rows[0]["term"].label, [row.amount(unit) for row in rows])


def averaged(rows: Sequence[Row]) -> Term:
    """A stock, such as people or equipment: each place's counts of several months are averaged, not added."""
    places = grouped(rows, lambda row: (row["canton"], row["distrito"]))
    return total(rows[0]["term"].label, [_mean_of_months(place) for place in places])


def _mean_of_months(rows: Sequence[Row]) -> Term:
    monthly = [row for row in rows if row["mes"] is not None]
    months = len({row["mes"] for row in monthly})
    if months < 2:
        return summed(rows)
    counts = summed(monthly)
    mean = derive(
        counts.label,
        counts.unit,
        "counts / months",
        counts=counts,
        months=constant(t("waste.months"), months),
    )
    return total(counts.label, [mean, *(row.amount() for row in rows if row["mes"] is None)])


def column_total(rows: Sequence[Row], column: str) -> Term | None:
    """The sum of an additive column, such as the methane recovered. None when no row gives it."""
    parts = [part for row in rows if (part := row.number(column))]
    return total(parts[0].label, parts) if parts else None


def exceeds(part: Term, whole: Term) -> bool:
    """Whether `part` is the larger by more than rounding."""
    return part.number > whole.number * (1 + 1e-9)
