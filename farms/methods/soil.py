"""Soil carbon from repeated samples: CORFOGA (2016), and FAO (2024), section 2.6.13.2."""

from collections.abc import Iterator, Sequence

from ...core.activity import Row, Tables, rows
from ...core.quantities.terms import Term, derive, total
from ...core.text import t
from ...sectors.calculator import Context, Output
from ..sites import farm_settings
from . import plots

_LEAST_CARBON_PCT = 0.1  # below it, the figure is a fraction
_MOST_GAIN_T_HA_YR = 5  # of carbon: several times what better pasture management gives


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    layers = list(rows(tables.get("muestras_suelo")))
    for column in ("carbono_pct", "materia_organica_pct"):
        if low := next((x for x in layers if x[column] and x[column] < _LEAST_CARBON_PCT), None):
            yield low.finding("warning", "farm.fraction", column, value=float(low[column]))
    pool = plots.Pool(
        "soil_carbon",
        "soil_samples",
        t("farm.soil"),
        _MOST_GAIN_T_HA_YR,
        _stock,
        _comparable,
        lambda _: "pasture",
    )
    yield from plots.calculate(layers, pool, context)


def _depths_cm(layers: Sequence[Row]) -> tuple[float, float]:
    """The top and the bottom of a profile, whose layers must follow each other with no gap or overlap."""
    ordered = sorted(layers, key=lambda layer: layer["hasta_cm"])
    top = reached = ordered[0]["desde_cm"] or 0
    for layer in ordered:
        if (
            (layer["desde_cm"] or 0) != reached
            or layer["hasta_cm"] <= reached
            or layer["cells"].rows.count > 1
        ):
            raise layer.error("farm.layers_do_not_fit", "hasta_cm", plot=layer["parcela"], year=layer["anio"])
        reached = layer["hasta_cm"]
    return top, reached


def _mass_t_ha(layer: Row) -> Term:
    """A gram on a square centimetre is 100 t on a hectare; CORFOGA's 10,000 suits a depth in metres."""
    thickness = layer.number("hasta_cm")
    assert thickness  # a required column
    if top := layer.number("desde_cm"):
        thickness = derive(t("farm.thickness"), "cm", "bottom - top", bottom=thickness, top=top)
    inputs = {"thickness": thickness, "density": layer.amount()}
    return derive(t("farm.soil_mass"), "t/ha", "thickness * density * 100", **inputs)


def _carbon_pct(layer: Row, context: Context) -> Term:
    if given := layer.number("carbono_pct"):
        return given
    matter = layer.number("materia_organica_pct")
    assert matter  # the schema asks for one of the two
    share = context.factors.get("plot.carbon_in_organic_matter")
    return derive(t("farm.soil_carbon_content"), "%", "matter * share", matter=matter, share=share)


def _stock(layers: Sequence[Row], context: Context) -> Term:
    _depths_cm(layers)
    name = t("farm.plot_stock", plot=layers[0]["parcela"], year=layers[0]["anio"])
    parts = [
        derive(name, plots.T_C_HA, "mass * carbon / 100", mass=_mass_t_ha(x), carbon=_carbon_pct(x, context))
        for x in layers
    ]
    return total(name, parts)


def _comparable(stock: Term, before: Sequence[Row], after: Sequence[Row], context: Context) -> Term:
    """The earlier stock in the later mass of soil, so that compaction does not pass for a removal."""
    if _depths_cm(before) != _depths_cm(after):
        raise after[0].error(
            "farm.depths_differ", "hasta_cm", plot=after[0]["parcela"], year=before[0]["anio"]
        )
    if farm_settings(context).metodos.suelo_medido == "fixed_depth":
        return stock
    first, last = (total(t("farm.soil_mass"), [_mass_t_ha(x) for x in layers]) for layers in (before, after))
    return derive(
        t("farm.equivalent_stock"), stock.unit, "stock * last / first", stock=stock, last=last, first=first
    )
