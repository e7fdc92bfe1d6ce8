"""Livestock, from head counts to lines. Each kg of nitrogen excreted follows one path, once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ....core.activity import Row, Tables, rows
from ....core.findings import DataError, Finding
from ....core.grouping import grouped
from ....core.names import label
from ....core.quantities.terms import Term, derive, total
from ....core.text import Text, t
from ...calculator import Context, Entry, Output, guarded
from ..groups import group_factor
from ..nitrogen import KG_N, direct_factor, leached, nitrous_oxide, soil_lines, volatilised
from ..soils import fertilisers
from . import enteric, herd_checks, losses, manure
from .herds import Herd, herds


@dataclass
class Excreta:
    """The paths of one herd's nitrogen."""

    herd: Herd
    notes: Sequence[Text]
    grazed: list[Term] = field(default_factory=list)
    direct_n2o: list[Term] = field(default_factory=list)  # in tonnes; the others in kg of nitrogen
    volatilised: list[Term] = field(default_factory=list)
    leached: list[Term] = field(default_factory=list)
    spread: list[Term] = field(default_factory=list)


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    excreta: list[Excreta] = []
    found = list(herds(list(rows(tables.get("ganado")))))
    counted = [herd for herd in found if isinstance(herd, Herd)]
    yield from (fault for fault in found if isinstance(fault, Finding))
    yield from herd_checks.subtotals(counted)
    yield from herd_checks.crowding(counted, context)
    for herd in counted:
        yield from guarded(herd.row, _herd_lines(herd, context, excreta))
    # Nitrogen is reported by species: by class it would be eight more lines for every row.
    groups = grouped(excreta, lambda x: (x.herd.species, x.herd.row["confidencial"], x.herd.row["calidad"]))
    recorded = fertilisers.recorded_manure(tables, context)
    for group in groups:
        yield from _nitrogen_lines(group, context)
        if not recorded:
            yield from _spread_lines(group, context)
    if recorded:
        yield from _unrecorded_lines(excreta, recorded, context)


def _herd_lines(herd: Herd, context: Context, excreta: list[Excreta]) -> Iterator[Output]:
    """Methane; the herd's nitrogen is added to `excreta`. All its missing factors are told at once."""
    gross_energy = yield from enteric.gross_energy(herd, context)
    kept = manure.systems(herd, context)
    yield from guarded(herd.row, enteric.lines(herd, gross_energy, context))
    yield from guarded(herd.row, manure.methane_lines(herd, kept, gross_energy, context))
    try:
        excreta.append(_excreta(herd, kept, context))
    except DataError as error:
        yield from map(herd.row.locate, error.findings)


def _excreta(herd: Herd, kept: manure.Systems, context: Context) -> Excreta:
    notes = [] if kept.stated else [t("livestock.default_shares_note")]
    if "other" in kept.shares:
        notes.append(t("livestock.other_system_note"))
    paths = Excreta(herd, notes)
    for system, nitrogen in manure.nitrogen_by_system(herd, kept, context).items():
        if system == "pasture":
            paths.grazed.append(nitrogen)
        elif system == "burned":
            # The dung is a fuel, which belongs to sector I; the urine stays in the field.
            urine = context.factors.get("manure.urine_nitrogen")
            paths.grazed.append(derive(t("livestock.n_urine"), KG_N, "n * urine", n=nitrogen, urine=urine))
        else:
            lost = losses.of_system(herd, system, context)
            paths.direct_n2o.append(nitrous_oxide(nitrogen, lost.n2o))
            paths.volatilised.append(volatilised(nitrogen, lost.volatilised))
            if lost.leached and lost.leached.number:
                paths.leached.append(leached(nitrogen, lost.leached))
            paths.spread.append(nitrogen_left(nitrogen, lost.whole))
    return paths


def nitrogen_left(nitrogen: Term, lost: Term) -> Term:
    """What a manure system leaves for the soil: IPCC 2006 equation 10.34, without bedding."""
    return derive(t("livestock.n_left"), KG_N, "nitrogen * (1 - lost)", nitrogen=nitrogen, lost=lost)


def _entry(group: Sequence[Excreta], context: Context, process: str, words: str) -> Entry:
    species = {one.herd.species for one in group}
    name = species.pop() if len(species) == 1 else None
    return Entry(
        context,
        [row for one in group for row in one.herd.rows],
        "V.3",
        "soil_n2o_direct",
        t(words, herd=label("species", name) if name else t("livestock.all_species")),
        f"{process}|{name or 'all'}",
        total(t("livestock.head_counted"), [one.herd.head for one in group]),
        [note for one in group for note in one.notes],
        {"process": process, **({"species": name} if name else {})},
    )


def _nitrogen_lines(group: Sequence[Excreta], context: Context) -> Iterator[Output]:
    if direct := [mass for one in group for mass in one.direct_n2o]:
        entry = _entry(group, context, "manure", "livestock.manure")
        mass = total(t("core.mass_of", gas="N2O"), direct)
        yield replace(entry, ref="V.1", method="manure_n2o").line("N2O", mass, tags={"pathway": "direct"})
        # The methodology lists the indirect N2O of manure among the aggregate sources.
        gas = total(t("soils.n_volatilised"), [n for one in group for n in one.volatilised])
        yield _indirect_line(entry, "volatilisation", gas, context.factors.get("soil.n2o_deposition"))
        if washed := [n for one in group for n in one.leached]:
            factor = context.factors.get("soil.n2o_leaching")
            yield _indirect_line(entry, "leaching", total(t("soils.n_leached"), washed), factor)
    if grazed := [nitrogen for one in group for nitrogen in one.grazed]:
        factor = group_factor(context, "soil.n2o_grazing", group[0].herd.facts["dung"])
        entry = _entry(group, context, "grazing", "livestock.grazing")
        yield from soil_lines(entry, total(t("livestock.n_grazed"), grazed), "grazing", factor)


def _indirect_line(stored: Entry, pathway: str, nitrogen: Term, factor: Term) -> Output:
    activity = t(f"soils.by_{pathway}", activity=stored.activity)
    entry = replace(stored, method="manure_n2o_indirect", activity=activity, item=f"{stored.item}|{pathway}")
    return entry.line("N2O", nitrous_oxide(nitrogen, factor), tags={"pathway": pathway})


def _spread_lines(group: Sequence[Excreta], context: Context) -> Iterator[Output]:
    if spread := [nitrogen for one in group for nitrogen in one.spread]:
        entry = _entry(group, context, "manure_applied", "livestock.spread")
        yield from soil_lines(entry, total(t("livestock.n_left"), spread), "organic", direct_factor(context))


def _unrecorded_lines(
    excreta: Sequence[Excreta], recorded: Sequence[tuple[Row, Term]], context: Context
) -> Iterator[Output]:
    """Manure listed among the fertilisers is taken to come from these herds, so only the rest is added."""
    managed = [one for one in excreta if one.spread]
    if not managed:
        return
    left = total(t("livestock.n_left"), [nitrogen for one in managed for nitrogen in one.spread])
    listed = total(t("livestock.n_recorded"), [nitrogen for _, nitrogen in recorded])
    rest = derive(t("livestock.n_unrecorded"), KG_N, "max(left - listed, 0)", left=left, listed=listed)
    yield recorded[0][0].finding("info", "livestock.manure_recorded", "producto")
    entry = _entry(managed, context, "manure_applied", "livestock.spread")
    entry = replace(entry, rows=[*entry.rows, *(row for row, _ in recorded)])
    yield from soil_lines(entry, rest, "organic", direct_factor(context))
