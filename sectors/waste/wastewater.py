"""What domestic and industrial wastewater have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.activity import Row
from ...core.names import Vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import Text, join, t
from ..calculator import Context, tonnes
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


def nitrous_oxide(
    nitrogen: Term, facts: Mapping[str, Any], context: Context, most_left: Term | None = None
) -> Term:
    """Of a system and of its effluent (IPCC 2019 vol. 5, equations 6.7 to 6.9 and 6.11 to 6.14).

    `most_left` is the nitrogen less that of measured sludge, which may exceed the default removal.
    """
    factors, name, left = context.factors, t("waste.nitrogen_left"), nitrogen
    if level := facts.get("removal"):
        removed = factors.get("effluent.nitrogen_removal", level)
        left = derive(name, "kg N", "nitrogen * (1 - removed)", nitrogen=nitrogen, removed=removed)
    if most_left:
        left = derive(name, "kg N", "min(left, measured)", left=left, measured=most_left)
    inputs = {"left": left, "factor": factors.get("wastewater.n2o")}
    if "n2o" not in facts:
        return tonnes("N2O", "left * factor * 44 / 28 / 1000", **inputs)
    inputs |= {"nitrogen": nitrogen, "system": factors.get("effluent.n2o", facts["n2o"])}
    return tonnes("N2O", "(nitrogen * system + left * factor) * 44 / 28 / 1000", **inputs)
