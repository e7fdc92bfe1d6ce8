"""Power from the grid (scope 2) and what the grid loses in bringing it (scope 3)."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.activity import Row
from ...core.data import config_csv
from ...core.findings import Finding, finding
from ...core.ledger import Tags
from ...core.names import label, vocabulary
from ...core.quantities.factors import editions, national_editions, national_rows
from ...core.quantities.terms import Term, derive, setting
from ...core.references import references
from ...core.text import Text, join, plain, t
from ..calculator import Context, Entry, Output, tonnes

TAGS: Tags = {"fuel": "electricity"}
MORE_OIL = 0.015  # of all generation: at about 0.7 kg/kWh, a quarter of a usual year's factor


def power_use(row: Row, context: Context) -> str:
    """The row's own sector, else what the settings make of its tariff, else the tariff's usual sector."""
    tariff = row["tarifa"]
    return row["sector"] or context.settings.tarifas.get(tariff) or vocabulary("tariff")[tariff]["use"]


def power_row(row: Row, context: Context) -> Iterator[Output]:
    """All that one row of `electricidad` gives."""
    use, tariff = power_use(row, context), row["tarifa"]
    if vocabulary("energy_use")[use].get("to_grid"):
        raise row.error("energy.generation_not_consumption", "sector")
    notes = []
    if row["sector"] is None:
        chosen = tariff in context.settings.tarifas
        code = "energy.tariff_by_settings" if chosen else "energy.tariff_by_default"
        notes.append(t(code, tariff=row.label("tarifa"), use=label("energy_use", use)))
        if use == "unspecified" and not chosen:
            yield row.finding("warning", "energy.tariff_without_sector", "tarifa", tariff=row.label("tarifa"))
    ref = f"{vocabulary('energy_use')[use]['subsector']}.2"
    activity = t("energy.power", of=row.label("tarifa", "sector"))
    entry = Entry(context, [row], ref, "grid_power", activity, f"electricity|{use}", row.amount("kWh"), notes)
    yield from power_lines(entry)
    yield from loss_lines(entry)


def power_lines(entry: Entry) -> Iterator[Output]:
    """The CO2e of `entry.amount`, in kWh. The factor is already CO2e, so no GWP applies."""
    factor, warning = grid_factor(entry.context)
    if warning:
        yield warning
    mass = tonnes("CO2e", "power * factor / 1000", power=entry.amount, factor=factor)
    yield entry.line("CO2e", mass, "emission", [warning.message] if warning else [], TAGS)


def loss_lines(consumed: Entry, method: str = "grid_losses") -> Iterator[Output]:
    """The grid's losses on a scope 2 entry, where the settings give their share."""
    year, share = consumed.context.year, consumed.context.settings.metodos.perdidas_red
    key = "metodos.perdidas_red"
    if isinstance(share, dict):
        if year not in share:
            yield finding("warning", "energy.no_losses_for_year", year=year)
        share, key = share.get(year), f"{key}.{year}"
    if share is None:
        return
    ref = f"{references()[consumed.ref].subsector}.3"
    if ref not in references():
        yield finding("info", "energy.no_reference_for_losses", ref=consumed.ref)
        return
    loss_share = setting(t("energy.loss_share"), share, "fraction", key)
    lost = derive(t("energy.power_lost"), "kWh", "power * share", power=consumed.amount, share=loss_share)
    activity, item = t("energy.losses", of=consumed.activity), f"losses|{consumed.item}"
    yield from power_lines(
        replace(consumed, ref=ref, method=method, activity=activity, item=item, amount=lost)
    )


def grid_factor(context: Context) -> tuple[Term, Finding | None]:
    """The year's factor or, with a warning and a low rating, the newest before it (else the oldest)."""
    years = [int(key) for key in context.factors.keys("grid.co2e")]
    year = max((known for known in years if known <= context.year), default=min(years))
    factor = context.factors.get("grid.co2e", str(year), of=plain(str(year)))
    if year == context.year:
        is_provisional = editions().get(factor.edition, {}).get("provisional")
        return factor, finding(
            "warning", "energy.grid_factor_provisional", year=year
        ) if is_provisional else None
    values = {"edition": context.factors.edition, "year": context.year, "used": year}
    warning = finding("warning", "energy.grid_factor_of_another_year", **values)
    message = join([warning.message, too_low(context.year, year), _in_other_edition(context.year)], " ")
    return replace(factor, quality="low"), replace(warning, message=message, prominent=True)


def too_low(year: int, used: int) -> Text:
    """Says so when the year burnt much more oil than the one whose factor it borrows."""
    shares = {int(row["year"]): float(row["oil_share"]) for row in config_csv("grid_oil_share")}
    if year not in shares or used not in shares or shares[year] - shares[used] < MORE_OIL:
        return plain("")
    share_pct, used_share_pct = (round(100 * shares[each], 1) for each in (year, used))
    return t(
        "energy.grid_factor_too_low", year=year, used=used, share_pct=share_pct, used_share_pct=used_share_pct
    )


def _in_other_edition(year: int) -> Text:
    for edition in reversed(national_editions()):
        for row in national_rows(edition):
            if (row.parameter, row.key) == ("grid.co2e", str(year)):
                return t(
                    "energy.grid_factor_in_other_edition", edition=row.edition, value=row.value, unit=row.unit
                )
    return plain("")
