"""Gases used as products: refills, aerosols, solvents and foams (IPCC 2006 vol. 3, chapters 7 and 8)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil

from ...core.activity import Row
from ...core.grouping import grouped
from ...core.names import label, vocabulary
from ...core.quantities.cells import row_set
from ...core.quantities.factors import USER, Factors
from ...core.quantities.terms import Term, constant, derive, series, total
from ...core.text import Text, join, t
from ..calculator import Context, Entry, Output, guarded, tonnes
from ..row_values import by_confidentiality, summed

ROUNDING = 1e-9


@dataclass(frozen=True)
class Losses:
    """The parts of a gas that one application releases at each stage of its life."""

    factors: Factors
    key: str
    name: Text

    def get(self, stage: str) -> Term:
        return self.factors.get(f"gas_bank.{stage}", self.key, of=self.name)

    def find(self, stage: str) -> Term | None:
        return self.factors.find(f"gas_bank.{stage}", self.key, of=self.name)

    def years_escaping(self) -> int:
        """After the year of manufacture, until a foam is scrapped or has no gas left."""
        first, yearly, life = (self.get(stage).number for stage in ("first_year", "yearly", "lifetime"))
        return min(int(life), ceil((1 - first) / yearly - ROUNDING)) if yearly else int(life)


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
    losses = Losses(context.factors, facts.get("losses", {}).get(gas, use), name)
    years_escaping = losses.years_escaping() if release == "foam" else int(release == "two_years")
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
        yield from _over_two_years(entry, gas, losses, used)
    else:
        if gas not in facts.get("losses", [gas]) and losses.get("yearly").edition != USER:
            values = {"gas": gas, "foam": name, "known": ", ".join(facts["losses"]), "key": losses.key}
            yield rows[0].finding("warning", "ippu.foam_of_another_gas", "producto", **values)
        yield from _foam(entry, gas, losses, used)


def _over_two_years(entry: Entry, gas: str, losses: Losses, used: Mapping[int, Term]) -> Iterator[Output]:
    """Equations 7.5 and 7.6. A year without a figure is taken to be like the other, never as zero."""
    year = entry.context.year
    now, before = used.get(year) or used[year - 1], used.get(year - 1) or used[year]
    if len(used) == 1:
        values = {"missing": year - 1 if year in used else year, "known": next(iter(used))}
        yield entry.rows[0].finding("warning", "ippu.year_assumed", **values)
        entry = replace(entry, notes=[t("ippu.year_assumed", **values)])
    first = losses.get("first_year")
    yield entry.line(
        gas, tonnes(gas, "now * first + before * (1 - first)", now=now, before=before, first=first)
    )


def _foam(entry: Entry, gas: str, losses: Losses, used: Mapping[int, Term]) -> Iterator[Output]:
    """Equation 7.7: the year's manufacture, the foam in service, and the foam that ends its life."""
    year, years, parts = entry.context.year, losses.years_escaping(), []
    first, yearly = losses.get("first_year"), losses.get("yearly")
    if year in used:
        parts.append(derive(t("ippu.foam_made"), "t", "used * loss", used=used[year], loss=first))
    earlier = {then: mass for then, mass in used.items() if then < year}
    if years and not earlier:
        yield entry.rows[0].finding("warning", "ippu.foam_without_history", years=years)
    if year - years in earlier and first.number + years * yearly.number > 1 + ROUNDING:
        # In its last year, the foam has less gas left than a whole year's loss.
        inputs = {"first": first, "yearly": yearly, "years": constant(t("ippu.years_used"), years - 1, "yr")}
        formula = "used * (1 - first - yearly * years)"
        parts.append(
            derive(t("ippu.foam_in_service"), "t", formula, used=earlier.pop(year - years), **inputs)
        )
    if earlier:
        bank = series(t("ippu.gas_used"), earlier)
        parts.append(derive(t("ippu.foam_in_service"), "t", "sum(used) * loss", used=bank, loss=yearly))
    # Some foams have lost all their gas by the end of their life, so they have no such factor.
    scrapped = used.get(year - int(losses.get("lifetime").number))
    if scrapped and (loss := losses.find("end_of_life")):
        parts.append(derive(t("ippu.foam_scrapped"), "t", "used * loss", used=scrapped, loss=loss))
    if missing := [then for then in range(min(used), year + 1) if then not in used]:
        yield entry.rows[0].finding("warning", "ippu.foam_gap", years=row_set(missing).describe(None))
    yield entry.line(gas, total(t("core.mass_of", gas=gas), parts), notes=[t("ippu.foam_life", years=years)])
