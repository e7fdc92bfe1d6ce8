"""The carbon in the trees of a plot: CORFOGA (2016), after Russo (2009)."""

from collections.abc import Iterator, Sequence

from ...core.activity import Row, Tables, rows
from ...core.names import vocabulary
from ...core.quantities.terms import Term, constant, derive, total
from ...core.text import t
from ...sectors.calculator import Context, Output
from . import plots

_LEAST_DIAMETER_CM = 10  # in a forest plot
_MOST_GAIN_T_HA_YR = 20  # of carbon: above what a fast plantation gains, roots included


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    trees = list(rows(tables.get("parcelas")))
    if thin := [tree for tree in trees if _too_thin(tree) and tree.amount().number]:
        yield thin[0].finding(
            "info", "farm.thin_trees", "dap_cm", trees=sum(x["cells"].rows.count for x in thin)
        )
    pool = plots.Pool(
        "biomass", "tree_plots", t("farm.trees"), _MOST_GAIN_T_HA_YR, _stock, lambda stock, *_: stock, _design
    )
    yield from plots.calculate(trees, pool, context)


def _design(tree: Row) -> str:
    return vocabulary("tree_stand")[tree["tipo"]]["design"]


def _diameter_cm(tree: Row) -> Term:
    if given := tree.number("dap_cm"):
        return given
    girth = tree.number("circunferencia_cm")
    assert girth  # the schema asks for one of the two
    return derive(t("farm.diameter"), "cm", "girth / 3.1416", girth=girth)


def _too_thin(tree: Row) -> bool:
    return _design(tree) == "forest" and _diameter_cm(tree).number < _LEAST_DIAMETER_CM


def _carbon_t(tree: Row, context: Context) -> Term:
    """A row's height is the sum for its trees, which share one diameter, so their volumes add up too."""
    factors, diameter = context.factors, _diameter_cm(tree)
    if bool(diameter.number) != bool(tree.amount().number) or 0 < diameter.number < 1:
        raise tree.error("farm.tree_without_size", "dap_cm")
    inputs = {"diameter": diameter, "height": tree.amount(), "form": factors.get("plot.form_factor")}
    volume = derive(t("farm.stem_volume"), "m3", "0.7854 * (diameter / 100) ** 2 * height * form", **inputs)
    return derive(
        t("farm.tree_carbon"),
        "t C",
        "volume * density * carbon / 100 * expansion",
        volume=volume,
        density=tree.number("densidad_t_m3") or factors.get("plot.wood_density"),
        carbon=tree.number("carbono_pct") or factors.get("plot.carbon"),
        expansion=tree.number("expansion") or factors.get("plot.expansion"),
    )


def _area_m2(trees: Sequence[Row], context: Context) -> Term:
    """A circle of 28 m encloses 2,463 m2, not the 2,500 that the guide names."""
    first = trees[0]
    for column in ("tipo", "parcela_m2", "radio_m"):
        if other := next((tree for tree in trees if tree[column] != first[column]), None):
            raise other.error("farm.plot_differs", column, column=column, plot=first["parcela"])
    if given := first.number("parcela_m2"):
        return given
    radius = first.number("radio_m")
    if radius is None and _design(first) == "forest":
        return context.factors.get("plot.area", "forest")
    radius = radius or context.factors.get("plot.radius", "pasture")
    return derive(t("farm.plot_area"), "m2", "3.141592653589793 * radius ** 2", radius=radius)


def _stock(trees: Sequence[Row], context: Context) -> Term:
    """The sum of the stems: the guide's shortcut through the mean diameter understates it."""
    carbon = [_carbon_t(tree, context) for tree in trees]
    counted = [term for tree, term in zip(trees, carbon, strict=True) if not _too_thin(tree)]
    held = total(t("farm.tree_carbon"), counted) if counted else constant(t("farm.tree_carbon"), 0, "t C")
    name = t("farm.plot_stock", plot=trees[0]["parcela"], year=trees[0]["anio"])
    return derive(name, plots.T_C_HA, "carbon * 10000 / area", carbon=held, area=_area_m2(trees, context))
