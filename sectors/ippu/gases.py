"""Gases used as products: refills, aerosols, solvents and foams (IPCC 2006 vol. 3, chapters 7 and 8)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...core.activity import Row
from ...core.grouping import grouped
from ...core.names import label, vocabulary
from ...core.quantities.cells import row_set
from ...core.quantities.terms import Term, derive, series, total
from ...core.text import join, t
from ..calculator import Context, Entry, Output, guarded, tonnes
from ..row_values import by_confidentiality, summed


def application(row: Row) -> str:
    return row["aplicacion"] or "recharge"


def is_refill(row: Row) -> bool:
    return application(row) in ("recharge", "fire", "electrical")


def calculate(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    """`rows` may be of earlier years, which count only while their gas is still escaping."""
    for same in grouped(rows, lambda row: (row["producto"], application(row))):
        # A history stays whole: parted, each part would seem to lack the other's years.
        prompt = vocabulary("gas_application")[application(same[0])]["release"] == "prompt"
        for part in by_confidentiality(same) if prompt else [same]:
            yield from guarded(part[0], _released(part, context))


def _released(rows: Sequence[Row], context: Context) -> Iterator[Output]:
    gas, use = rows[0]["producto"], application(rows[0])
    facts, name = vocabulary("gas_application")[use], label("gas_application", use)
    release = facts["release"]
    if release == "foam":
        years_escaping = int(context.factors.get("gas_bank.lifetime", use).number)
    else:
        years_escaping = 1 if release == "two_years" else 0
    rows = [row for row in rows if 0 <= context.year - row["anio"] <= years_escaping]
    if not rows:
        return
    used = {same[0]["anio"]: summed(same, "t") for same in grouped(rows, lambda row: row["anio"])}
    amount = total(t("ippu.gas_used"), list(used.values()))
    ref, activity = facts.get("ref", "IV.2"), join([gas, name])
    entry = Entry(context, rows, ref, f"gas_{release}", activity, f"{gas}|{use}", amount)
    if release == "prompt":
        yield entry.line(gas, tonnes(gas, "used", used=amount))
    elif release == "two_years":
        yield from _over_two_years(entry, gas, use, used)
    else:
        yield from _foam(entry, gas, use, used, years_escaping)


def _loss(entry: Entry, stage: str, use: str) -> Term:
    return entry.context.factors.get(f"gas_bank.{stage}", use, of=label("gas_application", use))


def _over_two_years(entry: Entry, gas: str, use: str, used: Mapping[int, Term]) -> Iterator[Output]:
    """Equations 7.5 and 7.6. A year without a figure is taken to be like the other, never as zero."""
    year = entry.context.year
    now, before = used.get(year) or used[year - 1], used.get(year - 1) or used[year]
    if len(used) == 1:
        values = {"missing": year - 1 if year in used else year, "known": next(iter(used))}
        yield entry.rows[0].finding("warning", "ippu.year_assumed", **values)
        entry = replace(entry, notes=[t("ippu.year_assumed", **values)])
    first = _loss(entry, "first_year", use)
    yield entry.line(
        gas, tonnes(gas, "now * first + before * (1 - first)", now=now, before=before, first=first)
    )


def _foam(entry: Entry, gas: str, use: str, used: Mapping[int, Term], lifetime: int) -> Iterator[Output]:
    """Equation 7.7: the year's manufacture, the foam in service, and the foam that ends its life."""
    year, parts = entry.context.year, []
    if year in used:
        loss = _loss(entry, "first_year", use)
        parts.append(derive(t("ippu.foam_made"), "t", "used * loss", used=used[year], loss=loss))
    if earlier := {then: mass for then, mass in used.items() if then < year}:
        bank, loss = series(t("ippu.gas_used"), earlier), _loss(entry, "yearly", use)
        parts.append(derive(t("ippu.foam_in_service"), "t", "sum(used) * loss", used=bank, loss=loss))
    else:
        yield entry.rows[0].finding("warning", "ippu.foam_without_history", years=lifetime)
    # The default foam has lost all its gas by the end of its life, so it has no such factor.
    if year - lifetime in used and entry.context.factors.find("gas_bank.end_of_life", use):
        loss = _loss(entry, "end_of_life", use)
        parts.append(
            derive(t("ippu.foam_scrapped"), "t", "used * loss", used=used[year - lifetime], loss=loss)
        )
    if missing := [then for then in range(min(used), year + 1) if then not in used]:
        yield entry.rows[0].finding("warning", "ippu.foam_gap", years=row_set(missing).describe(None))
    yield entry.line(
        gas, total(t("core.mass_of", gas=gas), parts), notes=[t("ippu.foam_life", years=lifetime)]
    )
