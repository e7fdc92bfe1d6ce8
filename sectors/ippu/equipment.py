"""Leaks estimated from a stock of cooling equipment, extinguishers or switchgear."""

from collections.abc import Iterator, Sequence

from ...core.activity import Row
from ...core.grouping import grouped
from ...core.quantities.gases import family
from ...core.quantities.terms import Term, derive
from ...core.text import t
from ..calculator import Context, Entry, Output, guarded, tonnes
from ..row_values import averaged, by_confidentiality, summed

ALIKE = ("equipo", "gas", "etapa", "carga_kg", "fuga_pct", "canton", "distrito")


def calculate(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    for alike in grouped(rows, lambda row: tuple(row[column] for column in ALIKE)):
        for part in by_confidentiality(alike):
            yield from guarded(part[0], _leaked(part, context))


def _leaked(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    row = rows[0]
    gas, stage = row["gas"], row["etapa"] or "in_use"
    if family(gas) in ("CO2e", "CH4", "N2O"):
        raise row.error("ippu.not_an_equipment_gas", "gas", gas=gas)
    units = averaged(rows) if stage == "in_use" else summed(rows)
    charge = row.number("carga_kg") or _default(row, context, "charge", "carga_kg")
    bank = derive(t("ippu.bank"), "t", "units * charge / 1000", units=units, charge=charge)
    if stated := row.number("fuga_pct"):
        mass = tonnes(gas, "bank * leak / 100", bank=bank, leak=stated)
        usual = context.factors.find("equipment.leak", row["equipo"])
        # A spreadsheet keeps 10 % as 0.1, but sealed equipment does lose less than 1 %.
        if stage == "in_use" and 0 < stated.number < 1 and usual and usual.number > 0.05:
            values = {"value": stated.number, "meant": 100 * stated.number, "equipment": row.label("equipo")}
            yield row.finding("warning", "ippu.low_leak", "fuga_pct", **values)
    elif stage == "retired":  # IPCC 2006 vol. 3, equation 7.14
        left, saved = (_default(row, context, name, "fuga_pct") for name in ("remaining", "recovery"))
        mass = tonnes(gas, "bank * remaining * (1 - recovery)", bank=bank, remaining=left, recovery=saved)
    else:  # equations 7.12 and 7.13
        leak = _default(row, context, "leak" if stage == "in_use" else "charging_loss", "fuga_pct")
        mass = tonnes(gas, "bank * leak", bank=bank, leak=leak)
    activity, item = row.label("equipo", "gas", "etapa"), f"{gas}|{row['equipo']}|{stage}"
    yield Entry(context, rows, "IV.2", "gas_equipment", activity, item, bank).line(gas, mass)


def _default(row: Row, context: Context, name: str, column: str) -> Term:
    equipment = row.label("equipo")
    if term := context.factors.find(f"equipment.{name}", row["equipo"], of=equipment):
        return term
    raise row.error("ippu.no_default", column, equipment=equipment, name=row.title(column))
