"""Builds ledgers term by term, for tests of what reads them. Every figure is made up."""

from dataclasses import replace
from datetime import UTC, datetime

from cantonal.core.inventory import Key
from cantonal.core.ledger import Line, method
from cantonal.core.quantities.cells import Cells, row_set
from cantonal.core.quantities.factors import shipped_factors
from cantonal.core.quantities.gases import gwp
from cantonal.core.quantities.terms import Term, Uncertainty, derive
from cantonal.core.references import references
from cantonal.core.run import Run
from cantonal.core.text import plain
from helpers.inventories import calculate

CREATED = datetime(2022, 5, 4, 10, 30, tzinfo=UTC)


def datum(name, value, pct=None, unit="t"):
    cells = (Cells("datos/privado.csv", None, "cantidad", 2, row_set([7, 8, 9])),)
    stated = None if pct is None else Uncertainty(pct, pct)
    return Term(
        plain("Cantidad"),
        float(value),
        unit,
        "activity",
        f"privado.csv:{name}",
        None,
        "",
        None,
        stated,
        cells,
    )


def factor(name, value, *limits, unit="t/t", quality="high"):
    stated = Uncertainty(*limits) if limits else None
    return Term(
        plain(name), float(value), unit, "factor", name, plain("Tabla 1"), "IMN-2022", quality, stated
    )


def formula(text, **inputs):
    return derive(plain("Paso"), "t", text, **inputs)


def line(ref, amount, by=None, gas="CO2", name="Actividad", mass=None, **fields):
    """`amount` is a term or a number of tonnes; the mass is that times `by`, unless it is given."""
    amount = amount if isinstance(amount, Term) else datum(f"{ref}:{gas}:{name}:{amount}", amount)
    mass = mass or (formula("amount * by", amount=amount, by=by) if by else formula("amount", amount=amount))
    kind = fields.pop("kind", "removal" if mass.number < 0 else "emission")
    fields = {"source": "emisiones", "priority": 1, "tags": {"item": name}} | fields
    how = method("reported")
    return Line(
        ref,
        gas,
        kind,
        activity=plain(name),
        method=how,
        mass=mass,
        amount=amount,
        place="305",
        year=2021,
        **fields,
    )


def inventory(*lines, settings="", year=2021, keys=None, complete=True, **fields):
    """Unless `complete` is off, every reference with neither line nor key is keyed NO."""
    empty = calculate(f'canton = "Turrialba"\nanio = {year}\n{settings}')
    figures = {each.ref for each in lines if each.kind != "biogenic"}
    absent = {ref: Key(ref, "NO", "No ocurre.") for ref in references() if complete and ref not in figures}
    given = {
        ref: key if isinstance(key, Key) else Key(ref, key, "Motivo.") for ref, key in (keys or {}).items()
    }
    every = (*lines, *fields.get("cross_checks", ()))
    gwps = {each.gas: gwp(each.gas, empty.gwp_set, shipped_factors()) for each in every}
    return replace(empty, **{"lines": lines, "gwps": gwps, "keys": absent | given, "findings": ()} | fields)


def run_of(now, *earlier, **fields):
    return Run(now, 1, CREATED, earlier, **fields)
