"""Accounts for every row of a sheet: used, or set aside for one reason."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.grouping import by_key
from ...core.inventory import SetAside, SheetUse
from ...core.quantities.cells import row_set
from ...core.text import Text
from .selection import Selection

# In a wide table, or under several entries, the cells of one row can differ. The earliest reason names it.
_FIRST = ("faulty", "not_available", "notation_key", "not_counted", "blank")
_LAST = ("filtered",)


def sheet_uses(selections: Sequence[Selection]) -> Iterator[SheetUse]:
    """Of one file. A row is used when any of its cells is."""
    for (name, _), of_sheet in by_key(selections, lambda x: (x.table.sheet, x.table.entry.tabla)).items():
        plan = of_sheet[0].table.plan
        items = [item for selection in of_sheet for item in selection.items]
        labelled = {(item.reason, item.why()) for item in items if item.reason}
        reasons = sorted(labelled, key=_order)
        ranks = {reason: rank for rank, reason in enumerate(reasons, 1)}
        unread = len(reasons) + 1
        fates = np.full(
            max((int(item.piece.rows[-1]) for item in items), default=0) + 1, unread, dtype=np.uint16
        )
        ranked = ((ranks[item.reason, item.why()] if item.reason else 0, item.piece.rows) for item in items)
        for rank, rows in sorted(ranked, key=lambda pair: -pair[0]):  # the lowest is written last
            fates[rows] = rank
        aside = tuple(
            SetAside(reason, label, row_set(rows))
            for (reason, label), rank in ranks.items()
            if len(rows := np.flatnonzero(fates == rank))
        )
        read = int(np.count_nonzero(fates != unread))
        yield SheetUse(
            name, plan.schema.name, read, int(np.count_nonzero(fates == 0)), aside, plan.header_row
        )


def _order(labelled: tuple[str, Text]) -> tuple[int, tuple[str, Text]]:
    reason = labelled[0]
    return _FIRST.index(reason) if reason in _FIRST else len(_FIRST) + (reason in _LAST), labelled
