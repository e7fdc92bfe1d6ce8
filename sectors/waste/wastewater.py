"""What domestic and industrial wastewater have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.activity import Row
from ...core.names import Vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import Text, join, t
from ..calculator import Context
from ..row_values import column_total, exceeds


def system_facts(row: Row, systems: Vocabulary) -> Mapping[str, Any]:
    """A name such as "treatment plant" is refused: its methane may be anything from none to the most."""
    facts = systems[row["sistema"]]
    if facts.get("vague"):
        options = join(systems.label(name) for name in systems.entries if name != row["sistema"])
        raise row.error("waste.vague_system", "sistema", options=options)
    return facts


def national_factor(context: Context, parameter: str, key: str, name: Text) -> Term | None:
    """None when the equations apply: they were chosen, or the system has no factor."""
    if context.settings.metodos.aguas == "ecuaciones":
        return None
    return context.factors.find(parameter, key, of=name)


def less_sludge(rows: Sequence[Row], load: Term, column: str) -> Term:
    sludge = column_total(rows, column)
    if sludge is None:
        return load
    if exceeds(sludge, load):
        row = next(row for row in rows if row[column])
        raise row.error("waste.sludge_exceeds", column, sludge=sludge.number, load=load.number)
    name = t("waste.less_sludge", load=load.label)
    return derive(name, load.unit, "max(load - sludge, 0)", load=load, sludge=sludge)
