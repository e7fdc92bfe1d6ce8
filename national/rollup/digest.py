"""What the roll-up needs of one inventory: a few kilobytes of sums, with no name of a source."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from math import fsum

from ...analysis.checks.plausible_results import implausible_results
from ...analysis.publication.public_copy import for_publication, withheld
from ...analysis.results.completeness import completeness
from ...analysis.results.totals import counts_in
from ...core.data import config_toml
from ...core.geography.places import Place
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.factors import editions
from ...core.quantities.gases import Gwp
from ...core.quantities.terms import leaves
from ...core.run import Run
from ...core.settings.climate_action import covers

FLOW_CODES = ("waste_flow_t", "wastewater_flow")
_OUTSIDE_ROAD = "II.1.3"


@dataclass(frozen=True, slots=True)
class Part:
    """What lines must share to be added together."""

    ref: str
    gas: str
    category: str  # the IPCC's; empty outside scope 1
    territorial: bool
    induced: bool
    made_with: str  # the GWP set of a figure known only as CO2e; otherwise empty
    low_quality: bool


@dataclass(frozen=True, slots=True)
class Flow:
    """Waste or wastewater that crosses the boundary. `amount` is None when it is confidential."""

    code: str
    origin: str
    destination: str
    treatment: str
    unit: str
    amount: float | None


@dataclass(frozen=True, eq=False)
class Digest:
    name: str  # of the folder or bundle, as it was given
    version: int | None  # of a bundle; a folder is calculated as it stands
    dated: datetime  # when a bundle's run was made, or a folder's inputs last changed
    place: Place
    year: int
    edition: str
    gwp_set: str
    gwps: Mapping[str, Gwp]
    methods: Mapping[str, str]  # for the road, landfills and the IPCC's defaults, where they matter
    masses_t: Mapping[Part, float]  # of the copy for publication
    full_masses_t: Mapping[Part, float]  # with the confidential lines, which no report may show
    keys: Mapping[str, str]
    missing: tuple[str, ...]
    withheld: tuple[str, ...]  # references with a figure that `masses_t` lacks, or with the key C
    undisclosed: tuple[str, ...]  # those of them whose figure the submission itself lacks
    flows: tuple[Flow, ...]
    imported: bool
    illustrative: bool
    warnings: tuple[str, ...]  # their codes alone, since their words may quote data
    corrections: tuple[str, ...] = ()  # by which a bundle's public figures differ from the sealed ones
    out_of_proportion: bool = False  # a public figure is; `warnings` also covers the confidential ones


def digest(inventory: Inventory, name: str, version: int | None, dated: datetime) -> Digest:
    undisclosed = tuple(withheld(inventory))
    public = inventory  # making the copy takes a quarter of a canton's time, and most have nothing to hide
    if undisclosed or any(line.confidential for line in (*inventory.lines, *inventory.cross_checks)):
        public = for_publication(Run(inventory, version or 1, dated)).inventory
    hidden = tuple(withheld(public))
    full = _masses_t(inventory, inventory.lines)
    chosen, used = inventory.settings.metodos, {line.method.id.partition("_")[0] for line in inventory.lines}
    if chosen.carretera == "geographic":  # it decides the induced total even for figures reported elsewhere
        used.add("road")
    methods = {"road": chosen.carretera, "landfill": chosen.relleno, "ipcc": inventory.settings.ipcc}
    if any(leaf.edition.startswith("IPCC") for leaf in leaves(*(line.mass for line in inventory.lines))):
        used.add("ipcc")
    return Digest(
        name=name,
        version=version,
        dated=dated,
        place=inventory.place,
        year=inventory.year,
        edition=inventory.edition,
        gwp_set=inventory.gwp_set,
        gwps={part.gas: inventory.gwps[part.gas] for part in full},
        methods={topic: method for topic, method in methods.items() if topic in used},
        masses_t=full if public is inventory else _masses_t(inventory, public.lines),
        full_masses_t=full,
        keys={ref: key.code for ref, key in public.keys.items()},
        missing=completeness(inventory).missing,
        withheld=hidden,
        undisclosed=undisclosed,
        flows=tuple(_flows(inventory, any(ref.startswith("III.") for ref in hidden))),
        imported=bool(inventory.settings.importado_de),
        illustrative=inventory.settings.ilustrativo,
        warnings=tuple(found.code for found in inventory.findings if found.severity == "warning"),
        out_of_proportion=any(implausible_results(public))
        or (public is inventory and any(found.code == "rows.per_capita" for found in inventory.findings)),
    )


def _masses_t(inventory: Inventory, lines: Iterable[Line]) -> dict[Part, float]:
    parts = by_key((line for line in lines if line.kind != "biogenic"), lambda line: _part(inventory, line))
    return {part: fsum(line.mass_t for line in same) for part, same in parts.items()}


def _part(inventory: Inventory, line: Line) -> Part:
    territorial = counts_in("territorial", line)
    neighbours = line.ref == _OUTSIDE_ROAD and inventory.settings.metodos.carretera == "geographic"
    return Part(
        line.ref,
        line.gas,
        ipcc_category(line) if territorial else "",
        territorial,
        counts_in("ppcn_gross", line) and not neighbours,
        _made_with(inventory, line),
        line.quality == "low",
    )


def _made_with(inventory: Inventory, line: Line) -> str:
    if line.gas != "CO2e":
        return ""
    if line.source == "emisiones":
        return line.tags.get("gwp", inventory.gwp_set)
    # The grid's factor is published as CO2e, under its edition's own set.
    printed = (
        editions().get(x.edition or "", {}).get("gwp") for x in leaves(line.mass) if x.role == "factor"
    )
    return next(filter(None, printed), inventory.gwp_set)


def ipcc_category(line: Line) -> str:
    """The first rule of `config/ipcc_crosswalk.toml` that a scope 1 line meets."""
    facts = {**line.tags, "method": line.method.id, "gas": line.gas}
    return next(
        rule["category"]
        for rule in config_toml("ipcc_crosswalk")["rules"]
        if covers((rule["ref"],), line.ref)
        and all(facts.get(fact) in values for fact, values in rule.get("when", {}).items())
    )


def _flows(inventory: Inventory, all_secret: bool) -> Iterator[Flow]:
    for each in inventory.disclosures:
        if each.code in FLOW_CODES:
            amount = None if all_secret or each.confidential else each.value
            tags = each.tags
            yield Flow(each.code, tags["origin"], tags["destination"], tags["treatment"], each.unit, amount)
