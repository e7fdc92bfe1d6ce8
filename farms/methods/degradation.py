"""Eutrophication and toxicity, by ReCiPe and USEtox: FAO (2024), section 3.5.2."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...core.activity import Row, Tables, rows
from ...core.findings import DataError
from ...core.ledger import Disclosure, Tags
from ...core.names import label, match_key, vocabulary
from ...core.quantities.terms import Term, derive
from ...core.text import Text, join, plain, t
from ...core.water import INDICATORS, NOT_ASSESSED
from ...sectors.afolu.soils import fertilisers
from ...sectors.afolu.soils.grades import read_product
from ...sectors.calculator import Context, Output, each_row
from . import effluent

FRESHWATER, MARINE = "freshwater_eutrophication", "marine_eutrophication"
TOXICITIES = ("ecotoxicity", "human_toxicity")
_CODES = {
    impact: code
    for code in INDICATORS
    for impact in (FRESHWATER, MARINE, *TOXICITIES)
    if code.startswith(impact)
}
_WITHOUT_PHOSPHORUS = (
    "urea",
    "ammonium_nitrate",
    "ammonium_sulphate",
    "ammonium_nitrosulphate",
    "nitrogen",
    "limestone",
    "dolomite",
    "burnt_lime",
)


@dataclass(frozen=True)
class Release:
    """Some kg of a substance, let into one compartment."""

    row: Row
    name: Text
    substance: str  # an id of the vocabulary, or the user's own words
    compartment: str
    mass_kg: Term

    def impact(self, impact: str, context: Context) -> Disclosure:
        """Without a factor the release is listed as not assessed, never as zero."""
        factor = _factor(impact, self.substance, self.compartment, context)
        if factor is None:
            return self.not_assessed(impact)
        code = _CODES[impact]
        term = derive(t(f"water.{code}"), INDICATORS[code], "mass * factor", mass=self.mass_kg, factor=factor)
        return self._disclose(code, term)

    def not_assessed(self, impact: str, reason: str = "factor") -> Disclosure:
        return self._disclose(
            NOT_ASSESSED, self.mass_kg, tags={"indicator": _CODES[impact], "reason": reason}
        )

    def _disclose(self, code: str, term: Term, tags: Tags | None = None) -> Disclosure:
        tags = {**(tags or {}), "source": self.row["source"], "compartment": self.compartment}
        return Disclosure(code, self.name, term.number, term.unit, bool(self.row["confidencial"]), tags, term)


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    yield from each_row(tables.get("sustancias"), context, _substance)
    yield from each_row(tables.get("fertilizantes"), context, _fertiliser)
    yield from each_row(tables.get("aguas_proceso"), context, _effluent)
    for name in ("aguas_industriales", "aguas_por_produccion"):
        for row in rows(tables.get(name)):
            unknown = Release(row, row.label("sistema"), "", "fresh_water", row.amount())
            yield from (unknown.not_assessed(impact, "content") for impact in (FRESHWATER, MARINE))
    nutrients = [row for row in rows(tables.get("sustancias")) if _nutrient_impact(row["sustancia"])]
    if nutrients and any(rows(tables.get("fertilizantes"))):
        yield nutrients[0].finding("warning", "water.nutrients_twice", "sustancia")


def _identity(vocabulary_name: str, words: str) -> str:
    return vocabulary(vocabulary_name).match(words) or match_key(words)


def _nutrient_impact(words: str) -> str | None:
    known = vocabulary("substance").match(words)
    return vocabulary("substance")[known].get("impact") if known else None


def _factor(impact: str, substance: str, compartment: str, context: Context) -> Term | None:
    """A user's key may spell `substance|compartment` in any way, or leave out the soil. The last wins."""
    wanted, names = (_identity("substance", substance), compartment), vocabulary("substance")
    for key in reversed(context.factors.keys(f"water.{impact}")):
        name, _, where = key.partition("|")
        if (_identity("substance", name), _identity("compartment", where or "soil")) == wanted:
            of = names.label(wanted[0]) if wanted[0] in names.entries else plain(substance)
            return context.factors.get(
                f"water.{impact}", key, of=join([of, label("compartment", compartment)])
            )
    return None


def _substance(row: Row, context: Context) -> Iterator[Output]:
    names, words = vocabulary("substance"), row["sustancia"]
    known = names.match(words)
    release = Release(
        row, names.label(known) if known else plain(words), words, row["destino"] or "soil", _pure_kg(row)
    )
    if known == "phosphorus_pentoxide":
        release = replace(release, substance="phosphorus", mass_kg=_as_phosphorus(release.mass_kg))
    # A user's eutrophication factor makes a nutrient of a substance that is not on the list.
    nutrient = (
        [_nutrient_impact(words)]
        if known
        else [x for x in (FRESHWATER, MARINE) if _factor(x, words, release.compartment, context)]
    )
    results = [release.impact(impact, context) for impact in [x for x in nutrient if x] or TOXICITIES]
    yield from results
    if all(result.code == NOT_ASSESSED for result in results):
        near = "" if known else names.hint(words)
        yield row.finding("warning", "water.no_factor", "sustancia", name=words, hint=near)
    if row["concentracion_pct"] and row["concentracion_pct"] < 1:
        yield row.finding(
            "warning", "farm.fraction", "concentracion_pct", value=float(row["concentracion_pct"])
        )


def _pure_kg(row: Row) -> Term:
    """A liquid's litres are multiplied by its density; one of the guide's two equations divides."""
    if row.dimension == "mass":
        mass = row.amount("kg")
    elif density := row.number("densidad_kg_l"):
        mass = derive(
            t("water.product_mass"), "kg", "volume * density", volume=row.amount("L"), density=density
        )
    else:
        raise row.error("water.needs_density", "unidad")
    if share := row.number("concentracion_pct"):
        return derive(t("water.pure_mass"), "kg", "product * share / 100", product=mass, share=share)
    return mass


def _as_phosphorus(pentoxide_kg: Term) -> Term:
    """By molar mass. The printed factor of P2O5 counts one of its two atoms of phosphorus."""
    return derive(t("water.phosphorus"), "kg", "p2o5 * 61.948 / 141.943", p2o5=pentoxide_kg)


def _fertiliser(row: Row, context: Context) -> Iterator[Output]:
    """All that is applied takes the factor of agricultural soil, which already allows for what leaches."""
    try:
        nitrogen, mass = fertilisers.nitrogen_kg(row, context), fertilisers.product_mass(row, "kg")
    except DataError:  # the fertiliser's own calculator reports it
        return
    product = read_product(row["producto"])
    release = Release(row, plain(row["producto"]), "phosphorus", "soil", mass)
    if nitrogen:
        yield replace(release, substance="nitrogen", mass_kg=nitrogen).impact(MARINE, context)
    if product.grade and product.grade[1]:
        header, index = row["headers"].get("producto", ("producto", None))
        cells = (replace(row["cells"], column=header, column_index=index),)
        name = t("water.p2o5_of_grade", grade=row["producto"])
        share = Term(name, product.grade[1], "%", "attribute", id=f"p2o5:{row['producto']}", cells=cells)
        pentoxide = derive(t("water.pure_mass"), "kg", "product * share / 100", product=mass, share=share)
        yield replace(release, mass_kg=_as_phosphorus(pentoxide)).impact(FRESHWATER, context)
    elif not product.grade and product.name not in _WITHOUT_PHOSPHORUS:
        yield release.not_assessed(FRESHWATER, "content")


def _effluent(row: Row, context: Context) -> Iterator[Output]:
    """Measured nutrients come first, then the guide's ratios to BOD."""
    volume, where = effluent.outflow(row), effluent.receiving(row)
    name = t("farm.discharge_to", where=label("compartment", where))
    for impact, nutrient, column in (
        (FRESHWATER, "phosphorus", "fosforo"),
        (MARINE, "nitrogen", "nitrogeno"),
    ):
        if (impact, where) == (FRESHWATER, "sea"):  # what reaches the sea does not return to fresh water
            continue
        mass = None
        if measured := row.number(f"{column}_salida_mg_l"):
            mass = effluent.load(t("farm.load_out"), "kg", measured, volume)
        elif nutrient == "nitrogen":
            mass = effluent.loads(row, "nitrogen", context)[1]
        if mass is None and (bod := row.number("dbo_salida_mg_l")):
            ratio = context.factors.get("effluent.per_bod", nutrient, of=label("substance", nutrient))
            load = effluent.load(t("farm.load_out"), "kg BOD", bod, volume)
            mass = derive(label("substance", nutrient), "kg", "bod * ratio", bod=load, ratio=ratio)
        release = Release(row, name, nutrient, where, mass or volume)
        yield release.impact(impact, context) if mass else release.not_assessed(impact, "content")
