"""From plots measured twice to a stratum's yearly change in carbon: the stock-difference method."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from statistics import fmean

from ...core.activity import Row
from ...core.grouping import grouped
from ...core.ledger import Disclosure, Tags
from ...core.names import fold
from ...core.quantities.terms import Term, Uncertainty, constant, derive, total
from ...core.text import Text, join, t
from ...sectors.afolu.land.carbon import carbon_dioxide
from ...sectors.calculator import Context, Entry, Output, guarded
from ..sites import farm_settings
from .sampling import precision

T_C_HA = "t C/ha"
_LEAST_FOREST_PLOTS = 3  # CORFOGA (2016): three in a forest, and one in each 10 ha of pasture
_PASTURE_HA_A_PLOT = 10
_LEAST_YEARS = 0.5  # over a shorter time, the error of measurement swamps the growth

Plots = Mapping[str, Sequence[Row]]


@dataclass(frozen=True)
class Pool:
    """How one pool of carbon is measured. Each function takes the rows of one plot."""

    process: str
    method: str
    name: Text
    most_gain_t_ha_yr: float  # of carbon; beyond it, a fault in the data is likelier
    stock: Callable[[Sequence[Row], Context], Term]  # t C/ha
    # The earlier stock as it can be compared with the later: (that stock, its rows, the later rows).
    comparable: Callable[[Term, Sequence[Row], Sequence[Row], Context], Term]
    design: Callable[[Row], str]  # forest or pasture


def calculate(measured: Iterable[Row], pool: Pool, context: Context) -> Iterator[Output]:
    for stratum in grouped(measured, lambda row: fold(row["estrato"])):
        yield from guarded(stratum[0], _stratum(stratum, pool, context))


def _stratum(measured: Sequence[Row], pool: Pool, context: Context) -> Iterator[Output]:
    visits = {group[0]["anio"]: group for group in grouped(measured, lambda row: row["anio"])}
    *earlier, last = sorted(visits)
    row, plots = visits[last][0], _plots(visits[last])
    for column in ("area_ha", "psa"):
        if other := next((x for x in visits[last] if (x[column] or 0) != (row[column] or 0)), None):
            raise other.error("farm.stratum_differs", column, column=column, stratum=row["estrato"])
    stocks = {name: pool.stock(rows, context) for name, rows in plots.items()}
    survey = _Survey(visits[last], pool, context)
    yield survey.disclose("carbon_stock_t_ha", _mean(t("farm.mean_stock"), list(stocks.values())))
    yield from survey.sampling(list(stocks.values()))
    if not earlier:
        yield row.finding("warning", "farm.one_measurement", "estrato", stratum=row["estrato"])
    elif context.year - last > last - earlier[-1]:
        yield row.finding("warning", "farm.measurement_too_old", "anio", stratum=row["estrato"], year=last)
    else:
        yield from survey.change(_plots(visits[earlier[-1]]), plots, stocks)


def _plots(visit: Sequence[Row]) -> Plots:
    plots = {fold(rows[0]["parcela"]): rows for rows in grouped(visit, lambda row: fold(row["parcela"]))}
    for first, *rest in plots.values():
        if other := next((row for row in rest if row["mes"] != first["mes"]), None):
            raise other.error("farm.twice_in_a_year", "mes", plot=first["parcela"], year=first["anio"])
    return plots


def _mean(name: Text, values: Sequence[Term]) -> Term:
    count = constant(t("farm.plots"), len(values), "plots")
    return derive(
        name, values[0].unit, "added / plots", added=total(t("farm.sum_of_plots"), values), plots=count
    )


def _years_between(before: Sequence[Row], after: Sequence[Row]) -> Term:
    """To the month when both visits give one."""
    years = after[0]["anio"] - before[0]["anio"]
    if all(row["mes"] for row in (*before, *after)):
        years += (fmean(row["mes"] for row in after) - fmean(row["mes"] for row in before)) / 12
    if years < _LEAST_YEARS:
        raise after[0].error("farm.visits_too_close", "mes")
    return constant(t("farm.years_between", first=before[0]["anio"], last=after[0]["anio"]), years, "yr")


@dataclass(frozen=True)
class _Survey:
    """The latest visit to one stratum."""

    rows: Sequence[Row]
    pool: Pool
    context: Context

    @property
    def stratum(self) -> str:
        return self.rows[0]["estrato"]

    @property
    def name(self) -> Text:
        return join([self.pool.name, self.stratum], ": ")

    def disclose(self, code: str, term: Term) -> Disclosure:
        secret = any(row["confidencial"] for row in self.rows)
        tags: Tags = {"stratum": self.stratum, "pool": self.pool.process}
        return Disclosure(code, self.name, term.number, term.unit, secret, tags, term)

    def sampling(self, stocks: Sequence[Term]) -> Iterator[Output]:
        """How well the plots give the stock, and how many the guide and the target error ask for."""
        row, target_pct = self.rows[0], farm_settings(self.context).metodos.error_muestreo_pct
        in_forest = self.pool.design(row) == "forest"
        needed = _LEAST_FOREST_PLOTS if in_forest else max(2, ceil(row["area_ha"] / _PASTURE_HA_A_PLOT))
        if found := precision([stock.number for stock in stocks], target_pct):
            needed = max(needed, found.plots_needed)
            yield self.disclose("stock_error_pct", constant(t("farm.sampling_error"), found.error_pct, "%"))
        yield self.disclose("plots", constant(t("farm.plots"), len(stocks), "plots"))
        yield self.disclose("plots_needed", constant(t("farm.plots_needed"), needed, "plots"))
        if len(stocks) < needed:
            values = {"stratum": self.stratum, "plots": len(stocks), "needed": needed, "target": target_pct}
            yield row.finding("warning", "farm.few_plots", "parcela", **values)

    def change(self, before: Plots, after: Plots, stocks: Mapping[str, Term]) -> Iterator[Output]:
        """Only plots that were measured on both visits tell of growth."""
        row, context = self.rows[0], self.context
        paired = [name for name in after if name in before]
        if not paired:
            raise row.error("farm.no_paired_plots", "parcela", stratum=self.stratum)
        if lone := [rows[0] for name, rows in {**before, **after}.items() if name not in paired]:
            yield lone[0].finding(
                "warning", "farm.unpaired_plots", "parcela", plots=join(x["parcela"] for x in lone)
            )
        rates = [self._rate(before[name], after[name], stocks[name]) for name in paired]
        rate, area = _mean(t("farm.mean_change"), rates), row.number("area_ha")
        assert area  # a required column
        yield self.disclose("carbon_change_t_ha_yr", rate)
        if rate.number > self.pool.most_gain_t_ha_yr:
            yield row.finding(
                "warning", "farm.gain_too_large", "estrato", stratum=self.stratum, rate=round(rate.number, 1)
            )
        if found := precision([x.number for x in rates], 100):
            yield self.disclose("change_error_pct", constant(t("farm.sampling_error"), found.error_pct, "%"))
            rate = derive(
                rate.label, rate.unit, "rate * sampling", rate=rate, sampling=self._error(found.error_pct)
            )
            if found.error_pct >= 100:
                yield row.finding("warning", "farm.not_significant", "estrato", stratum=self.stratum)
        mass = carbon_dioxide(derive(t("farm.stock_change"), "t C", "rate * area", rate=rate, area=area))
        if row["psa"] and mass.number < 0:
            yield self.disclose("psa_area_ha", area)
            yield row.finding("info", "farm.psa_stratum", "psa", stratum=self.stratum)
            return
        notes = []
        if row["anio"] < context.year:
            notes.append(t("farm.rate_carried", stratum=self.stratum, year=row["anio"]))
            yield row.finding("warning", "farm.rate_carried", "anio", stratum=self.stratum, year=row["anio"])
        used = [x for name in paired for x in (*after[name], *before[name])]
        item = f"{self.pool.process}|{fold(self.stratum)}"
        entry = Entry(
            context,
            used,
            "V.2",
            self.pool.method,
            self.name,
            item,
            area,
            notes,
            {"process": self.pool.process},
        )
        yield (
            entry.line("CO2", mass, "removal")
            if mass.number < 0
            else entry.line("CO2", mass, tags={"biogenic": "land"})
        )

    def _rate(self, before: Sequence[Row], after: Sequence[Row], stock: Term) -> Term:
        earlier = self.pool.comparable(self.pool.stock(before, self.context), before, after, self.context)
        name = t("farm.plot_change", plot=after[0]["parcela"])
        years = _years_between(before, after)
        return derive(name, "t C/ha/yr", "(after - before) / years", after=stock, before=earlier, years=years)

    def _error(self, error_pct: float) -> Term:
        """A factor of one, which carries the sampling error into the uncertainty analysis."""
        at = self.rows[0]["cells"]
        return Term(
            join([t("farm.sampling_error"), self.stratum], ": "),
            1.0,
            "ratio",
            "assumption",
            id=f"sampling:{at.file}:{at.sheet or ''}:{at.rows.first}",
            origin=t("farm.plots_stand_for_stratum"),
            uncertainty=Uncertainty(error_pct, error_pct),
        )
